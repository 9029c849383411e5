//! The `Key = value` lines of a MetaImage header.

use std::collections::HashMap;
use std::io::{self, BufRead, Read};
use std::str::FromStr;

use crate::io::fault::{damaged, truncated};
use crate::io::source::Source;

const LONGEST: u64 = 16 << 20;
/// The key that ends a header.
const DATA_FILE: &str = "ElementDataFile";

pub(super) struct Header {
    fields: HashMap<String, String>,
    /// Where attached data starts.
    pub length: u64,
}

/// The format has no magic, but it starts with a key and soon gives its number of axes.
pub(in crate::io) fn recognise(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(head);
    let mut keys = text
        .trim_start()
        .lines()
        .map(|line| Some(line.split_once('=')?.0.trim()));
    let is_word = |key: &str| {
        key.bytes()
            .all(|letter| letter.is_ascii_alphanumeric() || letter == b'_')
    };
    keys.clone().next().flatten().is_some_and(is_word) && keys.any(|key| key == Some("NDims"))
}

impl Header {
    pub fn read(source: &Source) -> io::Result<Self> {
        let mut stream = source.rest(0).take(LONGEST);
        let mut header = Self {
            fields: HashMap::new(),
            length: 0,
        };
        let mut line = Vec::new();
        while !header.fields.contains_key(DATA_FILE) {
            line.clear();
            if stream.read_until(b'\n', &mut line)? == 0 {
                return Err(truncated());
            }
            header.length += line.len() as u64;
            if let Some((key, value)) = String::from_utf8_lossy(&line).split_once('=') {
                header.fields.insert(key.trim().into(), value.trim().into());
            }
        }
        Ok(header)
    }

    /// The value of the first of these keys that is there. Many fields have several names.
    pub fn get(&self, keys: &[&str]) -> Option<&str> {
        keys.iter()
            .find_map(|key| self.fields.get(*key))
            .map(String::as_str)
    }

    pub fn flag(&self, keys: &[&str]) -> Option<bool> {
        self.get(keys)
            .map(|value| value.starts_with(['T', 't', '1']))
    }

    /// Empty if none of the keys is there.
    pub fn numbers<T: FromStr>(&self, keys: &[&str]) -> io::Result<Vec<T>> {
        let words = self.get(keys).unwrap_or_default().split_whitespace();
        let parse = |word: &str| {
            word.parse()
                .map_err(|_| damaged(format!("its {} is {word:?}", keys[0])))
        };
        words.map(parse).collect()
    }

    /// The name of the data file, unless the data follows the header.
    pub fn data_file(&self) -> Option<&str> {
        self.get(&[DATA_FILE])
            .filter(|name| !name.eq_ignore_ascii_case("LOCAL"))
    }
}
