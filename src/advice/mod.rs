//! What a user can do about an error or a warning. Each front end words it in its own terms.

mod encoder;
mod files;
mod links;
mod models;
mod notice;
mod papers;
mod text;

pub(crate) use self::notice::{note, warn};
pub use self::{
    encoder::EncoderAdvice,
    files::FilesAdvice,
    links::LinksAdvice,
    models::ModelsAdvice,
    notice::{Notice, listen},
    papers::PapersAdvice,
    text::TextAdvice,
};

/// What may mend an error or a warning.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Advice {
    Files(FilesAdvice),
    Links(LinksAdvice),
    Text(TextAdvice),
    Models(ModelsAdvice),
    Papers(PapersAdvice),
    Encoder(EncoderAdvice),
}

impl From<FilesAdvice> for Advice {
    fn from(advice: FilesAdvice) -> Self {
        Self::Files(advice)
    }
}

impl From<LinksAdvice> for Advice {
    fn from(advice: LinksAdvice) -> Self {
        Self::Links(advice)
    }
}

impl From<TextAdvice> for Advice {
    fn from(advice: TextAdvice) -> Self {
        Self::Text(advice)
    }
}

impl From<ModelsAdvice> for Advice {
    fn from(advice: ModelsAdvice) -> Self {
        Self::Models(advice)
    }
}

impl From<PapersAdvice> for Advice {
    fn from(advice: PapersAdvice) -> Self {
        Self::Papers(advice)
    }
}

impl From<EncoderAdvice> for Advice {
    fn from(advice: EncoderAdvice) -> Self {
        Self::Encoder(advice)
    }
}
