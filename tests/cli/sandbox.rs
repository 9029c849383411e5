//! A folder to run the command in, and the pictures that the tests share.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use wirethin::io::{Content, Format, Geometry, Reader, Sample, Writer};
use wirethin::{Algo, Mask, Shape};

pub const BINARY: &str = env!("CARGO_BIN_EXE_wirethin");

/// A ring with a tail, a 2x2 block apart from it, and a clear frame.
pub fn lasso() -> Mask {
    Mask::from_fn(Shape::image(90, 50), |x, y, _| {
        let ring = (100..400).contains(&(x.abs_diff(25).pow(2) + y.abs_diff(25).pow(2)));
        let tail = (40..85).contains(&x) && (22..29).contains(&y);
        ring || tail || ((70..72).contains(&x) && (5..7).contains(&y))
    })
}

/// A bar 5 pixels thick, along y = 7.
pub fn bar() -> Mask {
    Mask::from_fn(Shape::image(40, 15), |x, y, _| {
        (3..37).contains(&x) && (5..10).contains(&y)
    })
}

/// A ball with a cavity.
pub fn shell() -> Mask {
    Mask::from_fn(Shape::volume(21, 22, 23), |x, y, z| {
        (16..70).contains(
            &[x, y, z]
                .iter()
                .map(|it| it.abs_diff(10).pow(2))
                .sum::<usize>(),
        )
    })
}

pub fn thinned(mask: &Mask, algo: Algo) -> Mask {
    wirethin::cpu::thin(mask, algo).unwrap()
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// A folder that holds `lasso.png`.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.save("lasso.png", &lasso());
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn save(&self, name: &str, mask: &Mask) {
        self.save_content(name, Content::Mask(mask), &Geometry::default());
    }

    pub fn save_content(&self, name: &str, content: Content, geometry: &Geometry) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        Writer::new(Format::from_path(name).unwrap())
            .geometry(geometry)
            .save(self.path(name), content)
            .unwrap();
    }

    /// Two bands that touch, with the labels 4 and 900.
    pub fn save_bands(&self, name: &str) {
        let mask = Mask::from_fn(Shape::image(7, 6), |_, _, _| true);
        let values = [[4; 21], [900; 21]].concat();
        let content = Content::Labels {
            mask: &mask,
            values: &values,
            sample: Sample::U16,
        };
        self.save_content(name, content, &Geometry::default());
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn mask(&self, name: &str) -> Mask {
        Reader::new().read(self.path(name)).unwrap().mask
    }

    /// The names in a folder, hidden ones included, in order.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries
            .map(|it| it.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The command with these arguments, which spaces separate.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, &[])
    }

    pub fn pipe(&self, arguments: &str, input: &[u8]) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // A command that is refused never reads its input.
        let _ = child.stdin.take().unwrap().write_all(input);
        child.wait_with_output().unwrap().into()
    }

    /// Runs as on a machine with no GPU driver.
    pub fn run_without_adapter(&self, arguments: &str) -> Run {
        let missing = self.path("missing_icd.json");
        // Elsewhere the loader may ignore these variables, so ask for an API that is not built in.
        let api = if cfg!(target_os = "linux") {
            "vulkan"
        } else {
            "gl"
        };
        let mut command = self.command(arguments);
        command
            .env("WGPU_BACKEND", api)
            .env("VK_ICD_FILENAMES", &missing)
            .env("VK_DRIVER_FILES", &missing);
        command.output().unwrap().into()
    }
}

#[must_use]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let stderr = String::from_utf8(output.stderr).unwrap();
        Self {
            code: output.status.code(),
            stdout: output.stdout,
            stderr,
        }
    }
}

impl Run {
    /// Asserts the exit status, and that standard error holds each of `phrases`.
    #[track_caller]
    pub fn ends(&self, code: i32, phrases: &[&str]) -> &Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        for phrase in phrases {
            assert!(
                self.stderr.contains(phrase),
                "no {phrase:?} in: {}",
                self.stderr
            );
        }
        self
    }

    #[track_caller]
    pub fn ok(&self) -> &Self {
        self.ends(0, &[])
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    pub fn records(&self) -> Vec<Value> {
        self.text()
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    #[track_caller]
    pub fn record(&self) -> Value {
        let [record] = self.records().try_into().unwrap();
        record
    }
}
