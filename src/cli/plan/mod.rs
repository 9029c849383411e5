//! Which files are read and which are written, settled before any work.

mod identity;
mod inputs;

use std::collections::HashMap;
use std::ffi::OsString;
use std::fmt;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf, is_separator};

use identity::Identity;
pub use inputs::Inputs;

use wirethin::io::{Format, data_file_of, is_supported};

use crate::cli::failure::{Failure, usage};
use crate::cli::product::Product;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    File(PathBuf),
    Stdin,
    Stdout,
}

impl Place {
    pub fn output(path: &Path) -> Self {
        if is_dash(path) {
            Self::Stdout
        } else {
            Self::File(path.into())
        }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self {
            Some(path)
        } else {
            None
        }
    }

    /// As it would be typed.
    pub fn argument(&self) -> String {
        self.path()
            .map_or("-".into(), |path| path.display().to_string())
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Stdin => f.write_str("standard input"),
            Self::Stdout => f.write_str("standard output"),
        }
    }
}

fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// One input, and what is made from it.
pub struct Task {
    pub input: Place,
    pub outputs: Vec<(Product, Place)>,
}

/// What an output flag points at.
pub struct Destination<'a> {
    product: Product,
    path: &'a Path,
    is_folder: bool,
}

impl<'a> Destination<'a> {
    pub fn new(
        product: Product,
        path: &'a Path,
        inputs: &Inputs,
        per_label: bool,
    ) -> Result<Self, Failure> {
        let flag = product.flag();
        // A Zarr is a folder, but one output. Under another name, only an earlier one shows that.
        let is_zarr = !inputs.is_batch
            && product.named_format(path).is_some_and(Format::is_folder)
            && (Format::from_path(path).is_ok() || is_supported(path));
        let is_folder = !is_dash(path)
            && !is_zarr
            && (path.to_string_lossy().ends_with(is_separator)
                || path.is_dir()
                || (inputs.is_batch && !path.exists() && !Product::is_file_name(path)));
        if inputs.is_batch && !is_folder {
            usage!(
                "{flag} {} takes one input; for many, give a folder: {flag} DIR/",
                path.display()
            );
        }
        if is_dash(path) && io::stdout().is_terminal() && !matches!(product, Product::Graph { .. })
        {
            usage!("{flag} - would write an image to the terminal; redirect it, or name a file");
        }
        product.check_name(
            (!is_folder).then(|| Place::output(path)).as_ref(),
            per_label,
        )?;
        Ok(Self {
            product,
            path,
            is_folder,
        })
    }

    fn place_for(&self, input: &Place, per_label: bool) -> Result<Place, Failure> {
        if !self.is_folder {
            return Ok(Place::output(self.path));
        }
        let Some(name) = input.path().and_then(Path::file_name) else {
            usage!(
                "{input} has no file name to use in {}; give {} a file",
                self.path.display(),
                self.product.flag()
            )
        };
        let name: OsString = self.product.file_name(Path::new(name), per_label);
        Ok(Place::File(self.path.join(name)))
    }

    /// Makes the folder, if this is one, and fails unless files can be written in it.
    pub fn create(&self) -> Result<(), Failure> {
        if !self.is_folder {
            return Ok(());
        }
        let fault = |cause| {
            Failure::Fatal(format!(
                "cannot write in the folder {}: {cause}",
                self.path.display()
            ))
        };
        std::fs::create_dir_all(self.path)
            .and_then(|()| tempfile::tempfile_in(self.path))
            .map(drop)
            .map_err(|error| match error.kind() {
                io::ErrorKind::AlreadyExists => {
                    fault("a file has that name; choose another".to_owned())
                }
                _ => fault(error.to_string()),
            })
    }
}

pub fn tasks(
    inputs: &Inputs,
    destinations: &[Destination],
    per_label: bool,
) -> Result<Vec<Task>, Failure> {
    let task = |input: &Place| {
        let outputs = destinations
            .iter()
            .map(|it| Ok((it.product, it.place_for(input, per_label)?)));
        Ok(Task {
            input: input.clone(),
            outputs: outputs.collect::<Result<_, Failure>>()?,
        })
    };
    inputs.places.iter().map(task).collect()
}

/// Refuses an output that would replace a file that is read, or another output.
pub struct Claims {
    /// Each file that is read, the input that it is or is a part of, and whether more than one input or flag reads it.
    read: HashMap<Identity, (Place, bool)>,
    /// The real path of each input, since one that is a folder holds files, or lies in a folder.
    read_paths: Vec<(PathBuf, Place)>,
    /// Each file that is written, and what for.
    written: HashMap<Identity, String>,
}

impl Claims {
    /// `others` are the files that flags read. `json` claims standard output.
    pub fn new(inputs: &Inputs, others: &[&Option<PathBuf>], json: bool) -> Self {
        let others = others.iter().copied().flatten().cloned().map(Place::File);
        let mut read = HashMap::new();
        let mut read_paths = Vec::new();
        for place in inputs.places.iter().cloned().chain(others) {
            let real = place.path().and_then(|path| path.canonicalize().ok());
            read_paths.extend(real.map(|real| (real, place.clone())));
            let data = place.path().and_then(data_file_of).map(Place::File);
            for identity in [&place].into_iter().chain(&data).filter_map(Identity::of) {
                read.entry(identity)
                    .and_modify(|(_, shared)| *shared = true)
                    .or_insert((place.clone(), false));
            }
        }
        let json = Identity::of(&Place::Stdout)
            .filter(|_| json)
            .map(|stdout| (stdout, "--json".into()));
        Self {
            read,
            read_paths,
            written: json.into_iter().collect(),
        }
    }

    pub fn claim_all(mut self, tasks: &[Task], overwrite_input: bool) -> Result<(), Failure> {
        for Task { input, outputs } in tasks {
            for (product, output) in outputs {
                let purpose = format!("the {} of {input}", product.noun());
                for file in [output].into_iter().chain(&product.data_file(output)) {
                    self.claim(file, purpose.clone(), Some(input), overwrite_input)?;
                }
            }
        }
        Ok(())
    }

    /// An input folder that `output` is an existing part of, or an input inside the folder `output`.
    fn input_around_or_inside(&self, output: &Place) -> Option<&Place> {
        let output = output.path()?.canonicalize().ok()?;
        let overlaps = |input: &Path| {
            input != output && (input.starts_with(&output) || output.starts_with(input))
        };
        let (_, input) = self.read_paths.iter().find(|(input, _)| overlaps(input))?;
        Some(input)
    }

    pub fn claim(
        &mut self,
        output: &Place,
        purpose: String,
        source: Option<&Place>,
        overwrite_input: bool,
    ) -> Result<(), Failure> {
        let Some(identity) = Identity::of(output) else {
            return Ok(());
        };
        if let Some((input, shared)) = self.read.get(&identity) {
            let is_source = source == Some(input) && !shared;
            if !(is_source && overwrite_input) {
                let way_out = if is_source {
                    ", or add --overwrite-input"
                } else {
                    ""
                };
                usage!(
                    "writing {output} would replace the input {input}; choose another output{way_out}"
                );
            }
        }
        if let Some(input) = self.input_around_or_inside(output) {
            usage!(
                "writing {output} would replace all or part of the input {input}; choose another output"
            );
        }
        if let Some(earlier) = self.written.get(&identity) {
            usage!(
                "{earlier} and {purpose} would both be written to {output}; send them to different places"
            );
        }
        self.written.insert(identity, purpose);
        Ok(())
    }
}
