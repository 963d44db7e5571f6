//! What a file is, by its first bytes: gzip is unpacked, and a format that is not text is named.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::rc::Rc;

use flate2::bufread::GzDecoder;

const GZIP: &[u8] = b"\x1f\x8b";
/// The bytes that tell formats apart. HDF5 may put its mark after a block of 512.
const SIGNATURE: u64 = 520;
/// A file may be packed twice, as by a download of one that already was.
const MOST_PACKINGS: usize = 2;
/// Records shrink by under 50 times, and a bomb by about 1000 for each packing.
const MOST_EXPANSION: u64 = 200;
/// What any file may unpack to, however small it is.
const ALLOWANCE: u64 = 8_000_000;

/// Each format's mark and where it stands, its name, and how to convert it.
const FOREIGN: &[(&[u8], usize, &str, &str)] = &[
    (b"CRINEX VERS", 60, "Hatanaka-compressed RINEX", "convert it with crx2rnx"),
    (b"\x1f\x9d", 0, "packed by Unix compress (.Z)", "unpack it with uncompress or gzip -d"),
    (b"1AY&SY", 4, "packed by bzip2", "unpack it with bunzip2"),
    (b"\xfd7zXZ\0", 0, "packed by xz", "unpack it with unxz"),
    (b"\x28\xb5\x2f\xfd", 0, "packed by Zstandard", "unpack it with unzstd"),
    (b"7z\xbc\xaf", 0, "a 7-Zip archive", "unpack it with 7z x"),
    (b"ustar\0", 257, "a tar archive", "unpack it with tar xf"),
    (b"ustar  \0", 257, "a tar archive", "unpack it with tar xf"),
    (b"MATLAB 5.0 MAT", 0, "a MATLAB file", "load it, and save it as CSV with writetable"),
    (b"MATLAB 7.3 MAT", 0, "a MATLAB file", "load it, and save it as CSV with writetable"),
    (b"PAR1", 0, "a Parquet file", "convert it with pandas.read_parquet(…).to_csv(…)"),
    (b"\x89HDF", 0, HDF5, H5PY),
    (b"\x89HDF", 512, HDF5, H5PY),
    (b"CDF\x01", 0, "a NetCDF file", XARRAY),
    (b"CDF\x02", 0, "a NetCDF file", XARRAY),
    (b"CDF\x05", 0, "a NetCDF file", XARRAY),
    (b"\xd0\xcf\x11\xe0", 0, "an Excel spreadsheet", "save the sheet as CSV"),
    (b"\x93NUMPY", 0, "a NumPy array", "save it as CSV with numpy.savetxt"),
    (b"SIMPLE  =", 0, "a FITS file", "save its columns as CSV"),
    (b"\xb5\x62", 0, "a u-blox UBX log", "convert it to RINEX with RTKLIB's convbin"),
    (b"$@", 0, "a Septentrio SBF log", "convert it with sbf2rin, or sbf2ismr -r"),
];
const HDF5: &str = "an HDF5 or NetCDF-4 file";
const H5PY: &str = "convert it with h5py, or xarray.open_dataset(…).to_dataframe().to_csv(…)";
const XARRAY: &str = "convert it with xarray.open_dataset(…).to_dataframe().to_csv(…)";

/// An error for content that must not be read any further.
pub fn refusal(reason: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, Refusal(reason))
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

/// The first bytes of the text in `source`, and a reader of all of it.
pub fn text<'a>(source: impl Read + 'a) -> io::Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let packed = Rc::new(Cell::new(0));
    let mut source: Box<dyn Read + 'a> = Box::new(Counted { source, count: Rc::clone(&packed) });
    for _ in 0..=MOST_PACKINGS {
        let mut start = Vec::new();
        source.by_ref().take(SIGNATURE).read_to_end(&mut start)?;
        let whole = Cursor::new(start.clone()).chain(source);
        if !start.starts_with(GZIP) {
            return match foreign(&start) {
                Some((format, advice)) => Err(refusal(format!("it is {format}: {advice}"))),
                None => Ok((start, Box::new(whole))),
            };
        }
        let members = Members(Some(GzDecoder::new(BufReader::new(whole))));
        let unpacked = Counted { source: members, count: Rc::default() };
        source = Box::new(Unpacked { unpacked, packed: Rc::clone(&packed) });
    }
    Err(refusal(format!("it is packed over {MOST_PACKINGS} times: unpack it with gzip -d")))
}

fn foreign(start: &[u8]) -> Option<(&'static str, &'static str)> {
    let holds = |mark: &[u8]| start.windows(mark.len()).any(|bytes| bytes == mark);
    if start.starts_with(b"PK\x03\x04") {
        let marks: [&[u8]; 5] = [b"[Content_Types]", b"xl/", b"_rels/", b"docProps/", b"mimetype"];
        return Some(match marks.into_iter().any(holds) {
            true => ("a spreadsheet (Excel or OpenDocument)", "save the sheet as CSV"),
            false => ("a zip archive or a spreadsheet", "unzip it, or save the sheet as CSV"),
        });
    }
    let marked = |own: &&(&[u8], usize, &str, &str)| {
        start.get(own.1..).is_some_and(|bytes| bytes.starts_with(own.0))
    };
    FOREIGN.iter().find(marked).map(|own| (own.2, own.3))
}

struct Counted<R> {
    source: R,
    count: Rc<Cell<u64>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read(buffer).inspect(|&read| self.count.set(self.count.get() + read as u64))
    }
}

/// The members of a gzip file, one after another. Tapes and downloads pad them with zeros, which gzip passes over.
struct Members<R>(Option<GzDecoder<BufReader<R>>>);

impl<R: Read> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        /// More zeros than this may have no end.
        const MOST_PADDING: u64 = 1 << 30;
        while let Some(member) = &mut self.0 {
            let read = member.read(buffer).map_err(|error| match error.kind() {
                ErrorKind::UnexpectedEof => {
                    io::Error::new(error.kind(), "its gzip stream is cut short")
                }
                _ => error,
            })?;
            let Some(ended) = self.0.take_if(|_| read == 0 && !buffer.is_empty()) else {
                return Ok(read);
            };
            let mut rest = ended.into_inner().take(MOST_PADDING);
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            match rest.fill_buf()?.first() {
                None => {}
                Some(&first) if first == GZIP[0] => {
                    self.0 = Some(GzDecoder::new(rest.into_inner()))
                }
                Some(_) => {
                    let reason = "other bytes follow its gzip stream";
                    return Err(io::Error::new(ErrorKind::UnexpectedEof, reason));
                }
            }
        }
        Ok(0)
    }
}

/// Fails once it has given far more than the file holds.
struct Unpacked<R> {
    unpacked: Counted<R>,
    packed: Rc<Cell<u64>>,
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unpacked.count.get() > ALLOWANCE + MOST_EXPANSION * self.packed.get() {
            return Err(refusal(format!(
                "it unpacks to over {MOST_EXPANSION} times its size, as a gzip bomb does: if it is sound, unpack it with gzip -d"
            )));
        }
        self.unpacked.read(buffer)
    }
}
