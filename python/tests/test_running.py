"""Threads, processes, signals, progress and laziness."""

import itertools
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import bayalign
import pytest
from bayalign import Aligner


def work(model, pairs):
    trained = Aligner.train(pairs)
    return model.align(*pairs[0]), list(model.align_all(pairs)), trained.align(*pairs[0]), model


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_model_works_in_other_processes(model, pairs, method):
    *expected, _ = work(model, pairs)
    with multiprocessing.get_context(method).Pool(2) as pool:
        for *found, copy in pool.starmap_async(work, [(model, pairs)] * 2).get(120):
            assert found == expected
            assert copy.align(*pairs[0]) == expected[0]


def test_a_model_and_a_stream_under_way_survive_a_fork(model, pairs):
    expected, stream = model.align(*pairs[-1]), model.align_all(pairs * 10)
    next(stream)
    child = os.fork()
    if child == 0:
        signal.alarm(60)
        os._exit(0 if list(stream)[-1] == model.align(*pairs[-1]) == expected else 1)
    assert os.waitpid(child, 0)[1] == 0


def test_equal_models_have_equal_pickles(model, pairs):
    """datasets.map names its cache by the pickle."""
    assert pickle.dumps(model) == pickle.dumps(Aligner.train(pairs, threads=1))
    assert pickle.dumps(pickle.loads(pickle.dumps(model))) == pickle.dumps(model)


def test_threads_share_a_model(model, pairs):
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda pair: model.align(*pair), pairs)) == [*model.align_all(pairs)]


def test_any_number_of_short_lived_threads_can_align(model, pairs):
    found = []
    for _ in range(1100):
        thread = threading.Thread(target=lambda: found.append(model.align(*pairs[0])))
        thread.start()
        thread.join()
    assert found == [model.align(*pairs[0])] * 1100


def test_a_warning_goes_to_its_own_call(pairs):
    with warnings.catch_warnings(), ThreadPoolExecutor(4) as pool:
        warnings.simplefilter("error")
        runs = [pool.submit(bayalign.align, [*pairs, ("", "x")][: 302 + n % 2]) for n in range(8)]
        assert [run.exception() is not None for run in runs] == [False, True] * 4


def test_python_runs_while_the_model_trains(many):
    """If the GIL were held, this thread would not run until the other had finished."""
    phases, between = [], set()
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(bayalign.align, many, threads=1, progress=lambda *it: phases.append(it))
        while not run.done():
            between.add(len(phases))
    assert len(run.result()) == len(many)
    shares = [share for phase, share in phases if phase == "training"]
    assert shares and shares == sorted(shares) and 0 <= shares[0] < shares[-1] == 1
    assert any(phases[calls - 1][0] == "training" for calls in between if calls)
    assert list(dict(phases)) == ["reading", "training", "decoding"]


def test_ctrl_c_stops_training_and_a_checkpoint_resumes_it(many, tmp_path):
    shares = []

    def interrupt(phase, share):
        if phase == "training":
            shares.append(share)
            signal.raise_signal(signal.SIGINT)

    path = tmp_path / "run"
    with pytest.raises(KeyboardInterrupt):
        Aligner.train(many, thorough=True, threads=1, checkpoint=path, progress=interrupt)
    assert len(shares) == 1 and shares[0] < 0.9 and path.exists()
    with pytest.raises(bayalign.InputError, match="seed"):
        Aligner.train(many, thorough=True, checkpoint=path, seed=2)
    resumed = Aligner.train(many, thorough=True, checkpoint=path)
    assert pickle.dumps(resumed) == pickle.dumps(Aligner.train(many, thorough=True))
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    "call", ["Aligner.train(endless)", "sum(0 for _ in model.align_all(endless))"]
)
def test_a_signal_from_outside_stops_endless_input(call):
    script = f"""if True:
        import itertools
        from bayalign import Aligner
        model = Aligner.train([("a b", "c d")], quiet=True)
        endless = itertools.repeat(("a b", "c d"))
        try:
            print(flush=True)
            {call}
        except KeyboardInterrupt:
            print("stopped")
    """
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(0.3)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=30)[0] == b"stopped\n"
        finally:
            child.kill()


def test_align_all_reads_only_so_far_ahead(model, pairs):
    read = itertools.count()
    results = model.align_all(pair for pair, _ in zip(itertools.cycle(pairs), read))
    assert next(read) == 0
    last = next(itertools.islice(results, 99_999, None))
    assert last == model.align(*pairs[99_999 % len(pairs)])
    assert next(read) <= 100_001 + 32_768


def test_progress_is_silent_in_a_log_unless_it_is_asked_for(many, capsys):
    Aligner.train(many)
    assert capsys.readouterr() == ("", "")
    Aligner.train(many, progress=True)
    assert "bayalign: training" in capsys.readouterr().err


def test_a_terminal_gets_a_bar_which_is_cleared(many, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    Aligner.train(many, progress=True)
    shown = capsys.readouterr().err
    assert "\rtraining [" in shown and "\n" not in shown and shown.endswith(" \r")


@pytest.mark.parametrize("bad", [(None, "x"), ("x", "")])
def test_the_results_before_a_bad_pair_are_not_lost(pairs, bad):
    results = bayalign.Aligner.train(pairs).align_all([*pairs, bad, *pairs], strict=True)
    assert [next(results).source for _ in pairs] == [source for source, _ in pairs]
    with pytest.raises((bayalign.PairTypeError, bayalign.InputError)) as raised:
        next(results)
    assert raised.value.index == len(pairs)


def test_two_streams_warn_independently(pairs):
    model = bayalign.Aligner.train(pairs)
    swapped = [(target, source) for source, target in pairs]
    for stream in [model.align_all(swapped), model.align_all(swapped)]:
        with pytest.warns(bayalign.AlignmentWarning, match="target language first"):
            list(stream)


def test_long_pairs_can_be_cancelled_before_most_are_done(pairs):
    long = [(" ".join(f"s{n}w{k}" for k in range(1500)),) * 2 for n in range(300)]
    shares = []

    def stop(phase, share):
        if phase == "decoding":
            shares.append(share)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(bayalign.Aligner.train(pairs).align_all(long, progress=stop, quiet=True, threads=2))
    assert shares[0] < 0.3
