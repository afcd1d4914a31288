//! Files that hold no table that can be read, each with the way to one that does.

use crate::{Error, Result};

pub const PICKLE: &str = "holds a Python pickle, which could run any code and is never loaded; if you trust it, convert it \
    with `numpy.save(\"table.npy\", numpy.array(numpy.load(FILE, allow_pickle=True).tolist(), dtype=float))`, \
    a tensor with `numpy.save(\"table.npy\", torch.load(FILE).numpy())`, \
    or a data frame with `pandas.read_pickle(FILE).to_csv(\"table.csv\")`";

const KNOWN: [(&[&[u8]], &str); 9] = [
    (
        &[b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05", b"cnumpy", b"ccopy_reg", b"(lp0\n"],
        PICKLE,
    ),
    (
        &[b"version https://git-lfs"],
        "is a Git LFS pointer, and not the file that it stands for; fetch that with `git lfs pull`",
    ),
    (&[b"MATLAB 7.3"], "is a MATLAB file of version 7.3; save it again with `save(FILE, '-v7')`"),
    (&[b"\x89HDF"], "is HDF5; save the array with `numpy.save`, or as CSV"),
    (&[b"\xd0\xcf\x11\xe0"], "is an old or encrypted Excel workbook; save it as .xlsx or CSV"),
    (&[b"ARROW1", b"FEA1"], "is Feather; save it as Parquet or CSV"),
    (&[b"X\n\0", b"RDX2", b"RDX3"], "is R's own format; save it with `write.csv`"),
    (
        &[b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"\x1f\x8b", b"PK\x03\x04"],
        "is packed twice, or in another way than gzip or zip; unpack it",
    ),
    (&[b"<!DOCTYPE", b"<!doctype", b"<html"], "is a web page; download the raw file"),
];

pub fn refuse(bytes: &[u8]) -> Result<()> {
    let found =
        KNOWN.iter().find(|(starts, _)| starts.iter().any(|start| bytes.starts_with(start)));
    found.map_or(Ok(()), |(_, message)| Err(Error::new(*message)))
}
