//! `--pretrained` and `embed-words`, with a tiny encoder that knows the synthetic languages.
#![cfg(feature = "pretrained")]

#[allow(dead_code)]
#[path = "../../crates/encoder/tests/encoder/tiny.rs"]
mod tiny;

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    path::Path,
    thread,
};

use crate::common::Shell;

/// Writes an encoder that knows the dictionary of [`crate::common::synthetic_corpus`].
pub fn tiny_encoder(folder: &Path) {
    write_encoder(folder, true);
}

/// Otherwise it has the same words, with unrelated meanings.
fn write_encoder(folder: &Path, knows_both: bool) {
    let spell = |word: u64, letters: &[u8; 8]| {
        String::from_iter(
            format!("{word:o}").bytes().rev().map(|it| letters[usize::from(it - b'0')] as char),
        )
    };
    let translations = |word| {
        let meaning = if knows_both { word } else { word + 1000 };
        [(spell(word, b"abcdefgh"), word), (spell(word * 37 + 11, b"nopqrstv"), meaning)]
    };
    let meanings = Vec::from_iter((1..300).flat_map(translations));
    tiny::Tiny::new(false, 128, 1, &meanings).write(folder, "F32");
}

/// A shell with a corpus and the encoder `tiny`.
fn shell(pairs: usize) -> Shell {
    let shell = Shell::with_corpus(pairs);
    tiny_encoder(&shell.path("tiny"));
    shell
}

#[test]
fn the_encoder_aligns_what_is_too_small_to_learn_from() {
    let shell = shell(12);
    let [without, with] =
        ["", "--pretrained=tiny"].map(|it| shell.aer(&format!("bayalign -q {it} corpus.txt")));
    assert!(with < 4.0 && with + 8.0 < without, "{with} against {without}");
    shell.ok("head -n 1 corpus.txt | bayalign --pretrained=tiny | cmp - <(head -n 1 gold | symmetrise - <(head -n 1 gold))");
}

#[test]
fn an_encoder_alone_aligns_each_pair_with_no_corpus() {
    let shell = shell(40);
    let options = bayalign::Options::new().encoder(shell.path("tiny").to_str().unwrap());
    let aligner = bayalign::Aligner::pretrained(&options).unwrap();
    let corpus = String::from_utf8(shell.read("corpus.txt")).unwrap();
    let pairs = Vec::from_iter(corpus.lines().filter_map(|line| line.split_once(" ||| ")));
    let alone =
        Vec::from_iter(pairs.iter().map(|(source, target)| aligner.align(source, target).unwrap()));
    assert_eq!(alone, aligner.align_all(pairs).unwrap());
    let line = |links: &Vec<bayalign::Link>| {
        String::from_iter(links.iter().map(|link| format!("{link} "))) + "\n"
    };
    shell.write("links", String::from_iter(alone.iter().map(line)));
    assert!(shell.aer("cat links") < 6.0);
    assert!(aligner.stream(&bayalign::Options::new().raw(true)).is_ok());
}

#[test]
fn an_encoder_that_is_of_no_use_is_reported_and_changes_nothing() {
    let shell = shell(300);
    write_encoder(&shell.path("other"), false);
    let links = shell.says(0, "bayalign --pretrained=other corpus.txt", &["other is of no use"]);
    assert_eq!(links, shell.ok("bayalign corpus.txt"));
}

#[test]
fn the_encoder_does_not_make_unrelated_pairs_pass() {
    let shell = shell(400);
    shell.ok("sed 's/ ||| .*//' corpus.txt > f; (sed 's/.* ||| //; 301d' corpus.txt; echo zu) > e");
    let [without, with] = ["", "--pretrained=tiny"].map(|flag| {
        let script = format!("bayalign --scores {flag} -s f -t e");
        let printed = shell.says(0, &script, &["the target is 1 line ahead"]);
        let kept = printed.lines().map(|line| line.rsplit('\t').next().unwrap() >= "0.5");
        kept.enumerate().filter(|&(line, is_kept)| is_kept != (line < 300)).count()
    });
    assert!(with <= without + 2 && with < 15, "{with} wrong verdicts, against {without}");
}

#[test]
fn the_filters_any_threads_and_any_instructions_give_the_same_bytes() {
    let shell = shell(700);
    // Repeats, twins in another case, a sentence with two partners, a bad line and a long one.
    shell.ok("head -n 99 corpus.txt > some; { cat some; sed 's/a/A/' some; echo 'b ||| nnn'; echo
        echo 'b ||| nt'; head -n 9 some | awk -F'[|]+' '{ s = s $1; t = t $2 } END { print s \"|||\" t }'
        } >> corpus.txt");
    let links = shell.ok("bayalign -q --scores --pretrained=tiny --threads 3 corpus.txt");
    assert_eq!(links.lines().count(), 902);
    shell.ok(
        "tokid -q corpus.txt -o text; embed-words --pretrained=tiny --threads 4 text -o encoded
        BAYALIGN_SIMD=portable embed-words --pretrained=tiny --threads 1 text | cmp - encoded",
    );
    assert_eq!(shell.ok("sample --threads 1 encoded | decode --joint --scores"), links);
    assert_ne!(
        shell.ok("bayalign -q --scores --pretrained=tiny --pretrained-layer 1 corpus.txt"),
        links
    );
}

#[test]
fn repeats_take_no_room_and_change_no_link() {
    let shell = shell(200);
    let size = |text: &str| {
        let script =
            format!("cat {text} | tokid | embed-words --pretrained=tiny | show-state --json");
        let description: serde_json::Value = serde_json::from_str(&shell.ok(&script)).unwrap();
        description["sections"]["embedding.similarities"].as_u64().unwrap()
    };
    assert_eq!(size("corpus.txt corpus.txt"), size("corpus.txt"));
    let links = shell.ok("bayalign --pretrained=tiny corpus.txt");
    assert_eq!(
        shell.ok("cat corpus.txt corpus.txt | bayalign -q --pretrained=tiny"),
        links.repeat(2)
    );
}

#[test]
fn shards_give_the_links_of_one_process_when_trust_is_partial() {
    let shell = shell(240);
    // The encoder does not know the last shard's target, so no shard's own trust is the corpus's.
    shell.ok("head -n 60 corpus.txt > part1; sed -n 61,70p corpus.txt > part2
        tail -n 170 corpus.txt | sed -E 's/[n-v]+/&xy/g' > part3
        cat part? > all");
    let trust = shell
        .ok("tokid all | embed-words --pretrained=tiny | show-state --json | grep '\"trust\"'");
    let trust: f64 = trust.split_whitespace().nth(1).unwrap().parse().unwrap();
    assert!(0.05 < trust && trust < 0.95, "{trust}");
    let sharded = shell.ok("for part in part?; do tokid $part | embed-words -q --pretrained=tiny -o $part.state; done
        sum-counts *.state -o sum
        for sweep in $(seq \"$(tokid all | sample -q | show-state | awk '$1 == \"sweeps\" { print $2 }')\"); do
            for state in *.state; do sample -q --counts sum $state -o next; mv next $state; done
            sum-counts *.state -o sum
        done
        for state in *.state; do decode -q --joint --scores --counts sum $state; done");
    assert_eq!(sharded, shell.ok("bayalign -q --scores --pretrained=tiny all"));
    let make = "make -s -f \"$PROJECT/pipelines/cluster.mk\" -j 2 CORPUS=corpus.txt SHARDS=3";
    shell.exits(0, &format!("{make} PRETRAINED=tiny"));
    shell.ok("bayalign --pretrained=tiny corpus.txt | cmp - corpus.links");
    let mixed = "tokid part1 -o plain; sum-counts plain part2.state -o mixed";
    shell.says(1, mixed, &["plain was made with no encoder", "layer 2 of", "embed-words"]);
}

#[test]
fn an_encoding_resumes_to_the_same_bytes() {
    let shell = shell(3000);
    shell.ok("head -n 500 corpus.txt | cat corpus.txt - | tokid -o text; embed-words --pretrained=tiny text -o whole");
    // A signal that comes with the first line of progress stops it after a round or two.
    let stopped = "mkfifo said
        embed-words --pretrained=tiny --threads 1 --progress --checkpoint run text -o out 2> said &
        { read -r line; kill $!; echo \"$line\"; cat; } < said >&2; wait $!";
    shell.says(75, stopped, &["/3500 pairs", " left", "saved run"]);
    shell.says(1, "sample run -o trained", &["has done only"]);
    shell.says(
        1,
        "embed-words --pretrained=tiny --pretrained-layer 1 --checkpoint run text -o out",
        &["--pretrained-layer was 2"],
    );
    shell.ok("embed-words --pretrained=tiny --checkpoint run text | cmp - whole");
    write_encoder(&shell.path("tiny"), false);
    shell.says(1, "embed-words --pretrained=tiny --checkpoint run text -o out", &["has changed"]);
}

#[test]
fn bayalign_keeps_both_the_encoding_and_the_training_in_checkpoints() {
    let shell = shell(200);
    let links = shell.ok("bayalign --pretrained=tiny corpus.txt");
    for _ in 0..2 {
        assert_eq!(shell.ok("bayalign --pretrained=tiny --checkpoint run corpus.txt"), links);
    }
    shell.ok("test -s run -a -s run.encoded");
}

#[test]
fn a_saved_model_finds_its_encoder_and_refuses_another() {
    let shell = shell(40);
    shell.ok(
        "tail -n 20 corpus.txt > old; head -n 20 corpus.txt > new; head -n 20 gold > g; mv g gold
        bayalign -q --pretrained=tiny old --save-counts model > /dev/null
        bayalign -q old --save-counts plain > /dev/null",
    );
    assert!(
        shell.aer("bayalign --counts model new") + 5.0
            < shell.aer("bayalign -q --counts plain new")
    );
    let links = shell.ok("bayalign --counts model new");
    for script in [
        "while read -r line; do echo \"$line\" | bayalign --counts model; done < new",
        "tokid new | decode --joint --counts model",
        "tokid new | embed-words --pretrained=tiny | decode --joint --counts model",
        "sum-counts model -o copy; mkdir far; cd far; bayalign --counts ../copy ../new",
        "mv tiny moved; bayalign --counts model --pretrained=moved new",
    ] {
        assert_eq!(shell.ok(script), links, "{script}");
    }
    write_encoder(&shell.path("other"), false);
    shell.says(1, "bayalign --counts model new", &["tiny", "--pretrained=FOLDER"]);
    shell.says(
        1,
        "bayalign --counts model --pretrained=other new",
        &["was trained with layer 2 of"],
    );
    shell.says(
        1,
        "bayalign --counts model --pretrained=moved --pretrained-layer 3 new",
        &["not layer 3"],
    );
    shell.says(
        1,
        "tokid new | embed-words -q --pretrained=other | decode --counts model",
        &["other"],
    );
    shell.says(2, "bayalign --counts plain --pretrained=moved new", &["without an encoder"]);
}

/// Serves the files in `folder` as the hub serves the model `our/tiny`, and returns its address.
/// It hangs up on whoever asks for `our/broken`.
fn hub(folder: &Path) -> String {
    let (listener, folder) = (TcpListener::bind("127.0.0.1:0").unwrap(), folder.to_owned());
    let address = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request = Vec::from_iter(lines.take_while(|line| !line.is_empty())).join(" ");
            let path = request.split(' ').nth(1).unwrap_or_default();
            let name = path.strip_prefix("/our/tiny/resolve/main/");
            let Some(bytes) = name.and_then(|name| fs::read(folder.join(name)).ok()) else {
                if !path.starts_with("/our/broken/") {
                    let _ =
                        stream.write_all(b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n");
                }
                continue;
            };
            // As a mirror may, it describes a file only to HEAD, and breaks off a long one.
            let size = bytes.len();
            let from =
                request.split("bytes=").nth(1).and_then(|it| it.split('-').next()?.parse().ok());
            let (head, body) = match from {
                _ if request.starts_with("HEAD") => {
                    (format!("200 OK\r\nETag: \"{size}\"\r\nX-Repo-Commit: abc"), &[][..])
                }
                Some(from) => ("206 Partial Content".into(), &bytes[from..]),
                None => ("200 OK".into(), &bytes[..size.min(500_000)]),
            };
            let length = size - from.unwrap_or(0);
            let head =
                format!("HTTP/1.1 {head}\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n");
            let _ = stream.write_all(&[head.as_bytes(), body].concat());
        }
    });
    address
}

#[test]
fn a_download_says_its_size_and_fills_the_standard_cache() {
    let shell = shell(30);
    let address = hub(&shell.path("tiny"));
    let online = |script: &str| {
        format!(
            "unset ${{!HF_@}} ${{!HUGGINGFACE_@}} {{all,http,https}}_proxy {{ALL,HTTP,HTTPS}}_PROXY
            export HF_HOME=$PWD/home HF_ENDPOINT={address}; {script}"
        )
    };
    let align = "bayalign --pretrained=our/tiny corpus.txt";
    let offline = online(&format!("HF_HUB_OFFLINE=1 {align}"));
    shell.says(1, &offline, &["HF_HUB_OFFLINE", "model.safetensors from", "--pretrained=FOLDER"]);
    let links = shell.says(
        0,
        &online(align),
        &["downloading 1.", " MB to ", "model.safetensors of our/tiny"],
    );
    assert_eq!(links, shell.ok("bayalign --pretrained=tiny corpus.txt"));
    shell.ok(
        "cmp home/hub/models--our--tiny/snapshots/abc/model.safetensors tiny/model.safetensors",
    );
    assert_eq!(shell.ok(&offline), links);

    let fetch =
        |name| online(&format!("HF_HUB_CACHE=new embed-words --download-only --pretrained={name}"));
    shell.says(1, &fetch("our/broken"), &["download failed", "--pretrained=FOLDER"]);
    shell.says(1, &fetch("our/missing"), &["no such model"]);
    shell.says(1, &fetch("./missing"), &["neither a folder"]);
    shell.says(2, &fetch("tiny --pretrained-layer 4"), &["no layer 4"]);
    shell.ok("mv tiny/model.safetensors tiny/pytorch_model.bin");
    shell.says(1, &fetch("our/tiny"), &["has no model.safetensors"]);
}
