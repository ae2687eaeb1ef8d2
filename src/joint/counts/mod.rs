//! From links to counts, and from counts to what the model reads.
//!
//! [`state`] holds the [`soft_links`] of a corpus. [`exact`] adds them up by word, and [`sum`] adds
//! such counts to each other. [`freeze`] lays them out for reading. [`look_up`] finds a corpus's
//! words in the result, and [`prepared`] hands that corpus to the model pair by pair.

pub mod dictionary;
pub mod exact;
pub mod freeze;
pub mod look_up;
pub mod prepared;
pub mod soft_links;
pub mod state;
pub mod sum;
