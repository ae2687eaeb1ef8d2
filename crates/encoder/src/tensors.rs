//! Reading a safetensors file. It is not mapped: most of it is a table of embeddings, and every
//! page of that which was touched would count as our memory.

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
};

use safetensors::{Dtype, tensor::Metadata};

use crate::error::{Error, Result};

/// The format's own limit.
const LONGEST_HEADER: u64 = 100_000_000;
pub const WORD_EMBEDDINGS: &str = "embeddings.word_embeddings.weight";

pub struct Tensors {
    pub path: PathBuf,
    file: File,
    metadata: Metadata,
    data_start: u64,
    /// What a model with a head puts before the encoder's names, such as `bert.`.
    prefix: String,
}

/// Where a matrix lies in the file. A vector is a matrix of one row.
pub struct Tensor {
    name: String,
    dtype: Dtype,
    start: u64,
    pub rows: usize,
    columns: usize,
}

impl Tensors {
    pub fn open(path: &Path) -> Result<Self> {
        let unreadable = |source| Error::unreadable(path, source);
        let file = File::open(path).map_err(unreadable)?;
        let len = file.metadata().map_err(unreadable)?.len();
        let mut start = [0; 8];
        read_at(&file, &mut start[..len.min(8) as usize], 0).map_err(unreadable)?;
        if &start == b"version " {
            return Err(Error::damaged(path, "it is a Git LFS pointer; run `git lfs pull`"));
        }
        let header_len = u64::from_le_bytes(start);
        if header_len > LONGEST_HEADER || 8 + header_len > len {
            return Err(Error::damaged(path, "it does not start with a safetensors header"));
        }
        let mut header = vec![0; header_len as usize];
        read_at(&file, &mut header, 8).map_err(unreadable)?;
        let metadata: Metadata =
            serde_json::from_slice(&header).map_err(|cause| Error::damaged(path, cause))?;
        let expected = (8 + header_len).saturating_add(metadata.data_len() as u64);
        if expected != len {
            return Err(Error::damaged(path, format!("it has {len} bytes, not {expected}")));
        }
        let names = metadata.offset_keys();
        let Some(prefix) = names.iter().find_map(|name| name.strip_suffix(WORD_EMBEDDINGS)) else {
            return Err(Error::unsupported(path, format!("it has no tensor {WORD_EMBEDDINGS}")));
        };
        let path = path.into();
        let prefix = prefix.into();
        Ok(Self { path, file, metadata, data_start: 8 + header_len, prefix })
    }

    /// Finds a tensor with so many `columns`, and `rows` if those are given.
    pub fn find(&self, name: &str, rows: Option<usize>, columns: usize) -> Result<Tensor> {
        let name = format!("{}{name}", self.prefix);
        // Models converted from TensorFlow keep its names.
        let old = name.replace("Norm.weight", "Norm.gamma").replace("Norm.bias", "Norm.beta");
        let Some(info) = self.metadata.info(&name).or_else(|| self.metadata.info(&old)) else {
            return Err(Error::damaged(&self.path, format!("it has no tensor {name}")));
        };
        let dtype = info.dtype;
        let shape = &info.shape;
        if !matches!(dtype, Dtype::F32 | Dtype::F16 | Dtype::BF16) {
            let cause = format!("{name} is of {dtype}, and only F32, F16 and BF16 can be read");
            return Err(Error::unsupported(&self.path, cause));
        }
        let found = match shape[..] {
            [len] => [1, len],
            [rows, columns] => [rows, columns],
            _ => [0, 0],
        };
        if found != [rows.unwrap_or(found[0].max(1)), columns] {
            let cause = format!("{name} has the shape {shape:?}, which does not fit config.json");
            return Err(Error::damaged(&self.path, cause));
        }
        let start = self.data_start + info.data_offsets.0 as u64;
        Ok(Tensor { name, dtype, start, rows: found[0], columns })
    }

    /// A whole tensor, row by row.
    pub fn values(&self, name: &str, rows: Option<usize>, columns: usize) -> Result<Vec<f32>> {
        let tensor = self.find(name, rows, columns)?;
        let mut values = vec![0.0; tensor.rows * columns];
        self.read(&tensor, 0, &mut values)?;
        Ok(values)
    }

    /// Fills `values` from the start of `row` on.
    pub fn read(&self, tensor: &Tensor, row: usize, values: &mut [f32]) -> Result<()> {
        let size = tensor.dtype.bitsize() / 8;
        let len = values.len();
        let offset = (row * tensor.columns * size) as u64;
        let bytes = &mut bytemuck::cast_slice_mut(values)[..len * size];
        read_at(&self.file, bytes, tensor.start + offset)
            .map_err(|source| Error::unreadable(&self.path, source))?;
        if size == 2 {
            let widen = if tensor.dtype == Dtype::F16 { from_f16 } else { from_bf16 };
            // From the back, so that nothing is overwritten before it is read.
            for at in (0..len).rev() {
                values[at] = widen(bytemuck::cast_slice(values)[at]);
            }
        }
        if !values.iter().fold(true, |finite, value| finite & value.is_finite()) {
            let cause = format!("{} holds values that are not numbers", tensor.name);
            return Err(Error::damaged(&self.path, cause));
        }
        Ok(())
    }
}

fn from_bf16(bits: u16) -> f32 {
    f32::from_bits(u32::from(bits) << 16)
}

fn from_f16(bits: u16) -> f32 {
    // Multiplying by 2¹¹² moves the exponent's bias from 15 to 127, for subnormals too.
    let scale = if bits & 0x7c00 == 0x7c00 { f32::INFINITY } else { f32::from_bits(239 << 23) };
    f32::from_bits(u32::from(bits & 0x8000) << 16 | u32::from(bits & 0x7fff) << 13) * scale
}

#[cfg(unix)]
fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(windows)]
fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    let len = std::os::windows::fs::FileExt::seek_read(file, bytes, offset)?;
    if len == bytes.len() { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_floats_are_widened() {
        let cases = [(0x3c00, 1.0), (0xc000, -2.0), (0x7bff, 65504.0), (0x0001, 5.9604645e-8)];
        cases.into_iter().for_each(|(bits, value)| assert_eq!(from_f16(bits), value));
        assert!(!from_f16(0x7c00).is_finite() && !from_f16(0x7e00).is_finite());
    }
}
