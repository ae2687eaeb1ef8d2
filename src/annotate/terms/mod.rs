//! Finds terms and their translations. docs/reference/terms.md describes it for users.
//!
//! 1. The terms are the user's, or [`discovery`] proposes them.
//! 2. [`occurrences`] finds each in the source, in any form that [`inflection`] allows.
//! 3. A [`poll`] projects each occurrence onto the target, which gives some rival [`readings`].
//! 4. [`source_forms`] drops the phrases that only look like the term, and [`tally`] counts the rest.
//! 5. [`plainest`] chooses the form in which each translation is shown.
//!
//! Each term is worked on by one thread, in the order of the text, so threads change no result.

mod consistency;
mod discovery;
mod function_words;
mod inflection;
mod linked;
mod occurrences;
mod plainest;
mod poll;
mod readings;
mod results;
mod search;
mod source_forms;
mod tally;
mod usage;
mod words;

pub use self::{
    discovery::Limits,
    linked::LinkedCorpus,
    results::{Inconsistency, Term, TermExample, TermTranslation},
    search::{Query, TermSearch},
};
