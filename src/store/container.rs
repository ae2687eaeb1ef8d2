//! The container file: header, sections, table, block checksums, trailer.
//!
//! docs/reference/file-format.md is its specification. It is written front to back, so it can
//! go down a pipe, and read in place, so opening it costs only what is then used.

use std::{
    fs::File,
    io::{self, Read, Seek, Write},
    ops::Range,
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use bytemuck::Pod;
use byteorder::{ByteOrder, LE};
use xxhash_rust::xxh3::xxh3_64;

use super::{array::Array, disk, mapped::MappedFile, sections::Sections, spool::temporary_file};
use crate::{
    advice::Advice,
    error::{Context, Result, bail},
    parallel::map_runs,
    text::input::{self, CONTAINER_MAGIC},
};

pub const FORMAT_VERSION: u32 = 4;
const END_MAGIC: [u8; 8] = *b"\nNLAYAB\x89";
const HEADER_BYTES: usize = 16;
pub const TRAILER_BYTES: usize = 32;
const ALIGNMENT: usize = 64;
pub const BLOCK_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    State = 1,
    Counts = 2,
}

/// A section's name, offset and length.
type TableRow = (String, usize, usize);

pub fn write(kind: Kind, sections: &Sections, out: &mut dyn Write) -> io::Result<()> {
    let mut body = Body { out, block: Vec::new(), checksums: Vec::new(), len: 0 };
    body.append(&CONTAINER_MAGIC)?;
    body.append(bytemuck::cast_slice(&[FORMAT_VERSION, kind as u32]))?;
    let mut table: Vec<TableRow> = Vec::new();
    for (name, bytes) in sections.iter() {
        body.pad()?;
        table.push((name.to_owned(), body.len, bytes.len()));
        body.append(bytes)?;
    }
    let table_start = body.len;
    body.append(&serde_json::to_vec(&table)?)?;
    let table_end = body.len;
    body.pad()?;
    if !body.block.is_empty() {
        body.flush_block()?;
    }
    let bounds = [table_start as u64, table_end as u64];
    body.checksums.extend([bounds[0], bounds[1], xxh3_64(bytemuck::cast_slice(&bounds))]);
    body.out.write_all(bytemuck::cast_slice(&body.checksums))?;
    body.out.write_all(&END_MAGIC)
}

/// Everything before the checksums, which is summed in blocks as it is written.
struct Body<'a> {
    out: &'a mut dyn Write,
    block: Vec<u8>,
    checksums: Vec<u64>,
    len: usize,
}

impl Body<'_> {
    fn append(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.len += bytes.len();
        while !bytes.is_empty() {
            let (now, later) = bytes.split_at(bytes.len().min(BLOCK_BYTES - self.block.len()));
            self.block.extend_from_slice(now);
            bytes = later;
            if self.block.len() == BLOCK_BYTES {
                self.flush_block()?;
            }
        }
        Ok(())
    }

    fn pad(&mut self) -> io::Result<()> {
        self.append(&[0; ALIGNMENT][..self.len.next_multiple_of(ALIGNMENT) - self.len])
    }

    fn flush_block(&mut self) -> io::Result<()> {
        self.checksums.push(xxh3_64(&self.block));
        self.out.write_all(&self.block)?;
        self.block.clear();
        Ok(())
    }
}

/// An open file whose header, trailer and table are sound. The sections' bytes are not checked
/// until [`Self::check`] or [`Self::check_all`] is asked to.
pub struct Container {
    pub kind: Kind,
    pub version: u32,
    sections: Sections,
    body: Array<u8>,
    checksums: Array<u8>,
    checked: Vec<AtomicBool>,
    /// The user's file, unless this is a copy of it.
    in_place: Option<Arc<MappedFile>>,
}

impl Container {
    /// Maps a regular file; spools a pipe or a compressed file first. `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        input::refuse_terminal(path)?;
        let name = input::display_name(path);
        let mut file = input::open_file(path)?;
        let in_place = file.stream_position().is_ok_and(|position| position == 0)
            && file.metadata().is_ok_and(|metadata| metadata.is_file());
        let mapped = in_place.then(|| MappedFile::new(&file, path).ok()).flatten();
        let Some(mapped) = mapped.filter(|file| file.bytes().starts_with(&CONTAINER_MAGIC)) else {
            return Self::parse(&name, &spool(&name, file)?);
        };
        let container = Self::parse(&name, &mapped.bytes())?;
        let fingerprint = container.fingerprint();
        let has_same_contents = move |bytes: &Array<u8>| {
            let Ok(file) = Self::parse(&name, bytes) else { return false };
            file.fingerprint() == fingerprint && file.check(&file.body).is_ok()
        };
        mapped.has_same_contents.get_or_init(|| Box::new(has_same_contents));
        Ok(Self { in_place: Some(mapped), ..container })
    }

    /// A container of `sections`, in a temporary file.
    pub fn temporary(name: &str, kind: Kind, sections: &Sections) -> Result<Self> {
        let mut file = disk::File::temporary().context(temporary_file)?;
        write(kind, sections, &mut file).context(temporary_file)?;
        Self::parse(name, &Array::map(file.inner()).context(temporary_file)?)
    }

    /// Fails if the file has been overwritten since it was opened. It costs one `stat`.
    pub fn check_unchanged(&self) -> Result<()> {
        self.in_place.as_ref().map_or(Ok(()), MappedFile::check_unchanged)
    }

    pub fn parse(name: &str, file: &Array<u8>) -> Result<Self> {
        check_magic(name, file)?;
        if file.len() < HEADER_BYTES + TRAILER_BYTES || !file.ends_with(&END_MAGIC) {
            bail!(
                "{name} is cut short or damaged at its end; check that the command that wrote it finished"
            );
        }
        let version = LE::read_u32(&file[8..]);
        if version > FORMAT_VERSION {
            bail!(
                "{name} has format version {version} and this release reads up to \
                 {FORMAT_VERSION}; it needs a newer bayalign, or is damaged"
            );
        }
        let sections = Sections::named(name);
        let kind = match LE::read_u32(&file[12..]) {
            1 => Kind::State,
            2 => Kind::Counts,
            other => return Err(sections.damaged(format_args!("unknown kind {other}"))),
        };
        let trailer_start = file.len() - TRAILER_BYTES;
        let trailer = &file[trailer_start..];
        let [table_start, table_end] = [0, 8].map(|at| LE::read_u64(&trailer[at..]) as usize);
        let sound = xxh3_64(&trailer[..16]) == LE::read_u64(&trailer[16..]);
        sections.ensure(sound && table_start < table_end && table_end < file.len(), "trailer")?;
        let body_len = table_end.next_multiple_of(ALIGNMENT);
        let blocks = body_len.div_ceil(BLOCK_BYTES);
        let parts = file.slice(0..body_len).zip(file.slice(body_len..trailer_start));
        let Some((body, checksums)) = parts.filter(|(_, sums)| sums.len() == 8 * blocks) else {
            return Err(sections.damaged("its length is not the one that its trailer gives"));
        };
        let checked = (0..blocks).map(|_| AtomicBool::new(false)).collect();
        let mut container =
            Self { kind, version, sections, body, checksums, checked, in_place: None };
        container.check(&file[..HEADER_BYTES])?;
        container.read_table(&file[table_start..table_end])?;
        Ok(container)
    }

    fn read_table(&mut self, table: &[u8]) -> Result<()> {
        self.check(table)?;
        let damaged = self.sections.damaged("inconsistent table of sections");
        let entries = serde_json::from_slice::<Vec<TableRow>>(table).ok();
        let filled = entries.and_then(|entries| {
            entries.into_iter().try_for_each(|(name, start, len)| {
                self.body.slice(start..start.checked_add(len)?).map(|x| self.sections.put(&name, x))
            })
        });
        filled.ok_or(damaged)
    }

    /// The sections, whose bytes must go through [`Self::check`] before they are believed.
    pub fn unchecked_sections(&self) -> &Sections {
        &self.sections
    }

    /// A hash of the whole file, which reads only its checksums.
    pub fn fingerprint(&self) -> u64 {
        xxh3_64(&self.checksums)
    }

    /// Verifies the blocks under `items`, unless that is already done. Items that do not lie in
    /// this file, such as those made for an old format, need no check.
    pub fn check<T: Pod>(&self, items: &[T]) -> Result<()> {
        if items.is_empty() || !self.body.as_ptr_range().contains(&items.as_ptr().cast()) {
            return Ok(());
        }
        let start = items.as_ptr().addr() - self.body.as_ptr().addr();
        let end = start + size_of_val(items);
        (start / BLOCK_BYTES..end.div_ceil(BLOCK_BYTES)).try_for_each(|at| self.check_block(at))
    }

    /// Verifies the whole file, on all cores.
    pub fn check_all(&self) -> Result<Sections> {
        let check_run =
            |mut blocks: Range<usize>| blocks.try_for_each(|block| self.check_block(block));
        map_runs(0..self.checked.len(), 16, check_run).into_iter().collect::<Result<()>>()?;
        Ok(self.sections.clone())
    }

    fn check_block(&self, block: usize) -> Result<()> {
        if !self.checked[block].load(Ordering::Relaxed) {
            let start = block * BLOCK_BYTES;
            let end = self.body.len().min(start + BLOCK_BYTES);
            if xxh3_64(&self.body[start..end]) != LE::read_u64(&self.checksums[8 * block..]) {
                let cause = format_args!("bytes {start} to {end} fail their checksum");
                return Err(self.sections.damaged(cause));
            }
            self.checked[block].store(true, Ordering::Relaxed);
        }
        Ok(())
    }
}

fn check_magic(name: &str, head: &[u8]) -> Result<()> {
    if head.is_empty() {
        bail!("{name} is empty; did the command that should have written it fail?");
    }
    if !CONTAINER_MAGIC.starts_with(&head[..head.len().min(CONTAINER_MAGIC.len())]) {
        bail!(advice: Advice::MakeState, "{name} is not a state or counts file");
    }
    Ok(())
}

/// Copies a stream to an unlinked file and maps that. Foreign input is refused unread.
fn spool(name: &str, file: File) -> Result<Array<u8>> {
    let reading = || format!("cannot read {name}");
    let mut stream = input::decompress(Box::new(file)).context(reading)?;
    let mut buffer = Vec::with_capacity(4 * BLOCK_BYTES);
    stream.by_ref().take(HEADER_BYTES as u64).read_to_end(&mut buffer).context(reading)?;
    check_magic(name, &buffer)?;
    let mut copy = disk::File::temporary().context(temporary_file)?;
    while !buffer.is_empty() {
        copy.write_all(&buffer).context(temporary_file)?;
        buffer.clear();
        stream.by_ref().take(4 * BLOCK_BYTES as u64).read_to_end(&mut buffer).context(reading)?;
    }
    Array::map(copy.inner()).context(temporary_file)
}
