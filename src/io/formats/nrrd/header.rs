//! The `field: value` lines of a NRRD header.

use std::collections::HashMap;
use std::io::{self, BufRead, Read};

use crate::io::fault::damaged;
use crate::io::source::Source;

/// 3D Slicer's segment tables and diffusion gradients make the longest, well below this.
const LONGEST: u64 = 16 << 20;

pub(super) struct Header {
    /// By name, in lower case and without spaces, since the format allows both spellings.
    fields: HashMap<String, String>,
    /// The `key:=value` lines, which are the user's own.
    pub notes: Vec<(String, String)>,
    /// Where attached data starts.
    pub length: u64,
}

impl Header {
    pub fn read(source: &Source) -> io::Result<Self> {
        let mut stream = source.rest(0).take(LONGEST);
        let mut fields = HashMap::new();
        let mut notes = Vec::new();
        let mut length = 0;
        let mut line = Vec::new();
        loop {
            line.clear();
            length += stream.read_until(b'\n', &mut line)? as u64;
            let line = String::from_utf8_lossy(&line);
            if line.trim().is_empty() {
                return Ok(Self {
                    fields,
                    notes,
                    length,
                });
            }
            let Some((name, value)) = line.split_once(':').filter(|_| !line.starts_with('#'))
            else {
                continue;
            };
            match value.strip_prefix('=') {
                Some(note) => notes.push((name.into(), note.trim_end_matches(['\r', '\n']).into())),
                None => {
                    _ = fields.insert(name.to_lowercase().replace(' ', ""), value.trim().into())
                }
            }
        }
    }

    pub fn get(&self, field: &str) -> Option<&str> {
        self.fields.get(field).map(String::as_str)
    }

    pub fn require(&self, field: &str) -> io::Result<&str> {
        self.get(field)
            .ok_or_else(|| damaged(format!("the header has no {field}")))
    }

    /// A field's items: words, and what stands in quotes or brackets.
    pub fn words(&self, field: &str) -> Vec<&str> {
        let mut rest = self.get(field).unwrap_or_default();
        let mut words = Vec::new();
        while !rest.is_empty() {
            let (word, after) = match (rest.strip_prefix('"'), rest.strip_prefix('(')) {
                (Some(quoted), _) => quoted.split_once('"'),
                (_, Some(vector)) => vector.split_once(')'),
                _ => rest.split_once(char::is_whitespace),
            }
            .unwrap_or((rest, ""));
            words.push(word);
            rest = after.trim_start();
        }
        words
    }
}
