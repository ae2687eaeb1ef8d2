"""An encoder's first layers in transformers and PyTorch: the reference, and the peer for speed.

compare MODEL LAYER TEXT STATES   fails unless STATES, from the example `states`, are those of TEXT
time MODEL LAYER TEXT THREADS     prints the seconds that the layers take on TEXT, by precision

TEXT has a tokenised sentence a line.
"""

import array
import copy
import importlib
import json
import sys
import time
from pathlib import Path
from typing import Any

# Only this script needs them, so the type checker is not asked to find them.
torch: Any = importlib.import_module("torch")
transformers: Any = importlib.import_module("transformers")
tokenizers: Any = importlib.import_module("tokenizers")
hub: Any = importlib.import_module("huggingface_hub")

# What 8-bit products may cost: the cosine with the reference, for all pieces and for the worst.
LEAST_MEAN, LEAST = 0.995, 0.95
# The padded pieces in one of PyTorch's batches.
BATCH_PIECES = 1024


def sentences(model: str, text: Path, *, as_ours: bool) -> list[list[int]]:
    """Each line's pieces, between its two marks. We keep 16 of a word, and no lone space."""
    tokenizer = tokenizers.Tokenizer.from_file(hub.hf_hub_download(model, "tokenizer.json"))
    tokenizer.no_padding()
    first, last = tokenizer.encode("").ids

    def pieces(word: str) -> list[int]:
        ids: list[int] = tokenizer.encode(word, add_special_tokens=False).ids
        if as_ours and len(ids) > 1 and ids[0] == tokenizer.token_to_id("▁"):
            del ids[0]
        return ids[:16] if as_ours else ids

    lines = text.read_text(encoding="utf-8").splitlines()
    return [[first, *(id for word in line.split() for id in pieces(word)), last] for line in lines]


def load(model: str, layer: int) -> Any:  # noqa: ANN401
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    options = {"num_hidden_layers": layer, "add_pooling_layer": False}
    return transformers.AutoModel.from_pretrained(model, **options).eval()


def compare(model: str, layer: int, text: Path, states: Path) -> bool:
    network = load(model, layer)
    each = sentences(model, text, as_ours=True)
    theirs = torch.cat([network(torch.tensor([ids])).last_hidden_state[0, 1:-1] for ids in each])
    ours = torch.frombuffer(array.array("f", states.read_bytes()), dtype=torch.float32)
    if ours.numel() != theirs.numel():
        print(f"{model}: {ours.numel()} values, where transformers has {theirs.numel()}")
        return False
    ours = ours.reshape(theirs.shape)
    # What all states share would hide a difference.
    cosines = torch.cosine_similarity(ours - theirs.mean(0), theirs - theirs.mean(0))
    mean, least = float(cosines.mean()), float(cosines.min())
    print(f"{model}, layer {layer}: {len(ours)} pieces, cosine {mean:.4f}, at least {least:.4f}")
    return mean >= LEAST_MEAN and least >= LEAST


def batches(each: list[list[int]]) -> list[Any]:
    """By length, so that little is padding."""
    groups: list[list[list[int]]] = []
    for ids in sorted(each, key=len):
        if not groups or (len(groups[-1]) + 1) * len(ids) > BATCH_PIECES:
            groups.append([])
        groups[-1].append(ids[:512])
    padded = [[ids + [-1] * (len(group[-1]) - len(ids)) for ids in group] for group in groups]
    return [torch.tensor(batch) for batch in padded]


def with_onednn(network: Any) -> Any:  # noqa: ANN401
    """Gives the dense layers to oneDNN, which on AMD's CPUs is faster than the default BLAS."""
    network = copy.deepcopy(network)
    for dense in network.modules():
        if isinstance(dense, torch.nn.Linear):
            weight = torch.ops.mkldnn._reorder_linear_weight(dense.weight.data, BATCH_PIECES)
            dense.forward = lambda x, weight=weight, bias=dense.bias: (
                torch.ops.mkldnn._linear_pointwise(x, weight, bias, "none", [], "")
            )
    return network


def seconds(model: str, layer: int, text: Path, threads: int) -> dict[str, list[float]]:
    """Wall and CPU time, after a batch to warm up. Loading and tokenising are left out."""
    torch.set_num_threads(threads)
    network, inputs = load(model, layer), batches(sentences(model, text, as_ours=False))
    variants = {"float32": network}
    if torch.backends.mkldnn.is_available():
        variants["float32, oneDNN"] = with_onednn(network)
        if torch.ops.mkldnn._is_mkldnn_bf16_supported():
            variants["bfloat16, oneDNN"] = with_onednn(copy.deepcopy(network).bfloat16())
    times = {}
    for name, variant in variants.items():
        variant(inputs[0].clamp(min=0))
        wall, cpu = time.perf_counter(), time.process_time()
        for ids in inputs:
            variant(ids.clamp(min=0), attention_mask=ids >= 0)
        label = f"PyTorch {torch.__version__}, {name}"
        times[label] = [time.perf_counter() - wall, time.process_time() - cpu]
    return times


def main() -> int:
    torch.set_grad_enabled(False)
    match sys.argv[1:]:
        case ["compare", model, layer, text, states]:
            return 0 if compare(model, int(layer), Path(text), Path(states)) else 1
        case ["time", model, layer, text, threads]:
            print(json.dumps(seconds(model, int(layer), Path(text), int(threads))))
            return 0
    sys.exit(__doc__)


if __name__ == "__main__":
    sys.exit(main())
