//! The encoder itself, from the crate that runs it.

use std::path::Path;

pub use bayalign_encoder::Scratch;
use bayalign_encoder::{self as encoder, Encoder, Files, Simd};

use super::record::{DEFAULT_ENCODER, DEFAULT_REVISION, Download, EncoderRecord};
use crate::{
    advice::Advice,
    error::{Error, Result},
};

/// A loaded encoder, which threads share.
pub struct Embedder {
    encoder: Encoder,
    pub record: EncoderRecord,
}

impl Embedder {
    /// Downloads what is missing, for as long as `report` succeeds.
    pub fn open(
        name: &str,
        layer: Option<usize>,
        mut report: impl FnMut(Download) -> Result<()>,
    ) -> Result<Self> {
        let mut go_on = Ok(());
        let is_default = name == DEFAULT_ENCODER && !Path::new(name).is_dir();
        let pinned = if is_default { &format!("{name}@{DEFAULT_REVISION}") } else { name };
        let files = Files::find(pinned, &mut |encoder::Download { file, cache, done, size }| {
            go_on = report(Download { file, cache, done, size });
            go_on.is_ok()
        });
        go_on?;
        let opened = files.and_then(|files| Encoder::open(&files, layer));
        let mut encoder = opened.map_err(|cause| error(name, cause))?;
        let wanted = std::env::var("BAYALIGN_SIMD").unwrap_or_default();
        if let Some(simd) = Simd::available().find(|simd| simd.name() == wanted) {
            encoder.set_simd(simd);
        }
        // A saved model may be used from another folder.
        let folder = Path::new(name).canonicalize().ok().filter(|path| path.is_dir());
        let name = folder.as_deref().and_then(Path::to_str).unwrap_or(name).to_owned();
        let layer = encoder.layer();
        let hash = format!("{:032x}", encoder.hash());
        Ok(Self { encoder, record: EncoderRecord { name, layer, hash } })
    }

    pub(super) fn width(&self) -> usize {
        self.encoder.width()
    }

    pub(super) fn pieces(&self, word: &str) -> Result<Vec<u32>> {
        self.encoder.pieces(word).map_err(|cause| error(&self.record.name, cause))
    }

    pub(super) fn encode(
        &self,
        sentences: &[Vec<u32>],
        scratch: &mut Scratch,
    ) -> Result<Vec<Vec<f32>>> {
        self.encoder.encode(sentences, scratch).map_err(|cause| error(&self.record.name, cause))
    }
}

fn error(name: &str, cause: encoder::Error) -> Error {
    let message = cause.to_string();
    match cause {
        encoder::Error::Unreachable(_) => {
            let model = name.split('@').next().unwrap_or(name);
            Error::Input(message).advise(Advice::CopyEncoder { name: model.into() })
        }
        encoder::Error::Damaged(_) => Error::Input(message).advise(Advice::FetchEncoderAgain),
        encoder::Error::NoSuchLayer { .. } => Error::Usage(format!("{name}: {message}")),
        encoder::Error::Io { context, source } => Error::Io { context, source },
        _ => Error::Input(message),
    }
}
