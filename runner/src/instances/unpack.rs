//! Unpacks a compressed instance, holding no more of it in memory than the format's window.
//!
//! An archive is a sequence of *members*, which were compressed separately. Zero bytes may follow each.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::stop::Stop;

/// How much is unpacked between two looks at the stop flag.
const CHUNK_BYTES: usize = 64 << 10;

/// The formats in which an instance may be compressed.
#[derive(Clone, Copy)]
pub enum Compression {
    Gzip,
    Bzip2,
    Xz,
}

impl Compression {
    /// The compression that a file's extension announces.
    pub fn of(file: &Path) -> Option<Self> {
        match file.extension()?.to_ascii_lowercase().to_str()? {
            "gz" => Some(Self::Gzip),
            "bz2" => Some(Self::Bzip2),
            "xz" => Some(Self::Xz),
            _ => None,
        }
    }

    /// A reader for the next member of `packed`. For xz, it reads all that are left.
    fn next_member<'a>(self, packed: impl BufRead + 'a) -> Box<dyn Read + 'a> {
        match self {
            Self::Gzip => Box::new(flate2::bufread::GzDecoder::new(packed)),
            Self::Bzip2 => Box::new(bzip2::bufread::BzDecoder::new(packed)),
            Self::Xz => Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(packed)),
        }
    }
}

/// An uncompressed file with the text of `file`: either that file itself, or a new one in `scratch`.
pub fn plain_file(file: &Path, scratch: &Path, stop: &Stop) -> Result<PathBuf> {
    let Some(compression) = Compression::of(file) else {
        return Ok(file.to_owned());
    };
    let plain = scratch.join(file.file_stem().unwrap_or_default());
    unpack(file, compression, &plain, stop).with_context(|| format!("cannot unpack {}", file.display()))?;
    Ok(plain)
}

fn unpack(file: &Path, compression: Compression, plain: &Path, stop: &Stop) -> Result<()> {
    let cannot_write = || format!("cannot write {}", plain.display());
    let mut packed = BufReader::new(File::open(file)?);
    let mut out = File::create(plain).with_context(cannot_write)?;
    let mut chunk = vec![0; CHUNK_BYTES];
    loop {
        let mut member = compression.next_member(&mut packed);
        loop {
            stop.check()?;
            let length = member.read(&mut chunk)?;
            if length == 0 {
                break;
            }
            out.write_all(&chunk[..length]).with_context(cannot_write)?;
        }
        drop(member);
        // Anything after the padding must be another member. Ignoring it could silently drop facts.
        skip_padding(&mut packed)?;
        if packed.fill_buf()?.is_empty() {
            // A network file system may not report a full disk before the file is synced.
            return out.sync_data().with_context(cannot_write);
        }
    }
}

/// Skips zero bytes.
fn skip_padding(packed: &mut impl BufRead) -> io::Result<()> {
    loop {
        let zeros = packed.fill_buf()?.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(());
        }
        packed.consume(zeros);
    }
}
