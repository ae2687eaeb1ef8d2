//! A pretrained encoder's similarities between the words of each pair.
