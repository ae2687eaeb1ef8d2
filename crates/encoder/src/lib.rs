//! Word vectors from a pretrained BERT or XLM-R encoder, on the CPU.
