//! Unpacks a compressed instance, holding no more of it in memory than the format's window.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};

const CHUNK_BYTES: usize = 64 << 10;

#[derive(Clone, Copy)]
pub enum Compression {
    Gzip,
    Bzip2,
    Xz,
}

impl Compression {
    /// The compression that a file's name announces.
    pub fn of(file: &Path) -> Option<Self> {
        match file.extension()?.to_ascii_lowercase().to_str()? {
            "gz" => Some(Self::Gzip),
            "bz2" => Some(Self::Bzip2),
            "xz" => Some(Self::Xz),
            _ => None,
        }
    }

    /// Reads one member of `packed`, and leaves the rest unread. For xz, that is all its streams.
    fn member<'a>(self, packed: impl BufRead + 'a) -> Box<dyn Read + 'a> {
        match self {
            Self::Gzip => Box::new(flate2::bufread::GzDecoder::new(packed)),
            Self::Bzip2 => Box::new(bzip2::bufread::BzDecoder::new(packed)),
            Self::Xz => Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(packed)),
        }
    }
}

/// A plain file with the instance's text: itself, or a copy in `scratch`.
pub fn plain_file(file: &Path, scratch: &Path, stop: &AtomicBool) -> Result<PathBuf> {
    let Some(compression) = Compression::of(file) else { return Ok(file.to_owned()) };
    let plain = scratch.join(file.file_stem().unwrap_or_default());
    unpack(file, compression, &plain, stop).with_context(|| format!("cannot unpack {}", file.display()))?;
    Ok(plain)
}

fn unpack(file: &Path, compression: Compression, plain: &Path, stop: &AtomicBool) -> Result<()> {
    let cannot_write = || format!("cannot write {}", plain.display());
    let mut packed = BufReader::new(File::open(file)?);
    let mut out = File::create(plain).with_context(cannot_write)?;
    let mut chunk = vec![0; CHUNK_BYTES];
    // Whatever follows a member and is not padding must be a member. To ignore it could drop facts.
    loop {
        let mut member = compression.member(&mut packed);
        loop {
            ensure!(!stop.load(Ordering::Relaxed), "interrupted");
            let length = member.read(&mut chunk)?;
            if length == 0 {
                break;
            }
            out.write_all(&chunk[..length]).with_context(cannot_write)?;
        }
        drop(member);
        if !skip_padding(&mut packed)? {
            // A network file system reports a full disk only now.
            return out.sync_data().with_context(cannot_write);
        }
    }
}

/// Skips zero bytes, and returns whether anything follows them.
fn skip_padding(packed: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffered = packed.fill_buf()?;
        let zeros = buffered.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!buffered.is_empty());
        }
        packed.consume(zeros);
    }
}
