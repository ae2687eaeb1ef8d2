//! Reads a corpus as several states.
