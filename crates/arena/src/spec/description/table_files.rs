//! Large tables, stored once as .npy files under their hashes. A description then only names them.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use super::Description;
use super::sharing::{copy_arms, tables};
use crate::input::rows::Reference;
use crate::input::{InputError, Rows};

/// A table of more numbers than this gets a file of its own.
const MOST_INLINE: usize = 50_000;
const HEADER_BYTES: usize = 128;
const CHUNK: usize = 1 << 14;

/// A large table, and the name of its file.
pub struct TableFile {
    /// The hash of the table, and `.npy`.
    pub name: String,
    rows: Rows,
}

impl Description {
    /// A copy that only names its large tables, and the files for those tables.
    #[doc(hidden)]
    pub fn with_table_files(&self) -> (Self, Vec<TableFile>) {
        let (mut description, mut files) = (self.clone(), BTreeMap::new());
        for (_, own) in description.environments.iter_mut().flat_map(tables) {
            if own.numbers().len() > MOST_INLINE {
                let (table, rows, columns) = (own.hash().clone().hex(), own.len(), own.width());
                let name = format!("{table}.npy");
                let reference = Rows::elsewhere(Reference::File { table, rows, columns });
                files.insert(name, std::mem::replace(own, reference));
            }
        }
        (description, files.into_iter().map(|(name, rows)| TableFile { name, rows }).collect())
    }

    /// Reads the large tables that it names from their files in `folder`.
    #[doc(hidden)]
    pub fn read_table_files(&mut self, folder: &Path) -> Result<(), InputError> {
        let mut known: HashMap<String, Rows> = HashMap::new();
        for (_, own) in self.environments.iter_mut().flat_map(tables) {
            let Some(Reference::File { table, rows, columns }) = own.reference.clone() else {
                continue;
            };
            if !known.contains_key(&table) {
                let name: String = table.chars().filter(char::is_ascii_hexdigit).collect();
                let path = folder.join(name + ".npy");
                let refuse = |fault: String| {
                    let remedy = "restore the file, or run the experiment file again";
                    InputError::new(&path, format!("{fault}; {remedy}"))
                };
                let read = read(&path, rows, columns)
                    .map_err(|error| refuse(format!("cannot be read: {error}")))?;
                let sound = read.filter(|read| read.hash().clone().hex() == table);
                let sound =
                    sound.ok_or_else(|| refuse("is not the table that was stored".into()))?;
                known.insert(table.clone(), sound);
            }
            *own = known[&table].clone();
        }
        if !known.is_empty() {
            copy_arms(&mut self.environments);
        }
        Ok(())
    }
}

impl TableFile {
    /// Writes the file.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        self.chunks().try_for_each(|chunk| out.write_all(&chunk))
    }

    /// Whether the file at `path` has exactly the contents that [`TableFile::write`] gives.
    pub fn is_at(&self, path: &Path) -> bool {
        let Ok(mut file) = File::open(path) else { return false };
        let is_next = |chunk: Vec<u8>| {
            let mut found = vec![0; chunk.len()];
            file.read_exact(&mut found).is_ok() && found == chunk
        };
        self.chunks().all(is_next) && file.read(&mut [0]).is_ok_and(|more| more == 0)
    }

    fn chunks(&self) -> impl Iterator<Item = Vec<u8>> {
        let (rows, columns) = (self.rows.len(), self.rows.width());
        let keys =
            format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({rows}, {columns})}}");
        let text = format!("{keys:0$}\n", HEADER_BYTES - 11);
        let header = [b"\x93NUMPY\x01\x00", &[text.len() as u8, 0][..], text.as_bytes()].concat();
        let bytes = |chunk: &[f64]| chunk.iter().flat_map(|number| number.to_le_bytes()).collect();
        [header].into_iter().chain(self.rows.numbers().chunks(CHUNK).map(bytes))
    }
}

/// `None` if the file does not have the length of such a table.
fn read(path: &Path, rows: usize, columns: usize) -> io::Result<Option<Rows>> {
    let (file, count) = (File::open(path)?, rows.saturating_mul(columns));
    if file.metadata()?.len() as u128 != HEADER_BYTES as u128 + 8 * count as u128 {
        return Ok(None);
    }
    let (mut file, mut numbers) = (BufReader::new(file), vec![0.0; count]);
    file.read_exact(&mut [0; HEADER_BYTES])?;
    file.read_exact(bytemuck::cast_slice_mut(&mut numbers))?;
    numbers
        .iter_mut()
        .for_each(|number: &mut f64| *number = f64::from_le_bytes(number.to_ne_bytes()));
    Ok(Some(Rows::new(numbers, columns)))
}
