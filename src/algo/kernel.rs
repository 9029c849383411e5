//! Hit-or-miss kernels and their text form.

use std::str::FromStr;

use crate::Error;

/// A 3x3 pattern whose cells are foreground (`1`), background (`0`) or either (`.`).
///
/// ```
/// use wirethin::Kernel;
///
/// let north_edge: Kernel = "000/.1./111".parse()?;
/// assert_eq!(north_edge.rotated(), "0.1/011/0.1".parse()?);
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kernel([Row; 3]);

type Row = [Option<bool>; 3];

impl Kernel {
    /// The kernel a quarter turn counter-clockwise.
    #[must_use]
    pub fn rotated(self) -> Self {
        Self(std::array::from_fn(|y| {
            std::array::from_fn(|x| self.cell(2 - y, x))
        }))
    }

    pub(crate) fn cell(self, x: usize, y: usize) -> Option<bool> {
        self.0[y][x]
    }
}

/// Three rows, separated by `/` or line ends.
///
/// # Errors
/// [`Error::Kernel`], with the line at fault, unless the text is exactly one kernel.
impl FromStr for Kernel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let file = KernelFile::parse(text)?;
        match (&file.kernels[..], file.rotate) {
            ([(kernel, _)], false) => Ok(*kernel),
            _ => Err(fault(
                1,
                "expected a single kernel; parse several as `Kernels`",
            )),
        }
    }
}

/// The kernels of one thinning iteration. Each pass deletes the pixels where one kernel matches.
///
/// The text form lists kernels of three rows each. A line `rotate` repeats the whole list at each
/// quarter turn counter-clockwise, `#` starts a comment, and `version 1` may name the format.
///
/// ```
/// use wirethin::{Algo, Bitmap, Kernels, Thinner};
///
/// let kernels: Kernels = "rotate \n .00/110/.1. \n 000/.1./111".parse()?;
/// let bar = Bitmap::from_drawing("###### ###### ######");
/// let (skeleton, _) = Thinner::new(Algo::HitOrMiss).kernels(&kernels).run(&bar)?;
/// assert_eq!(skeleton, wirethin::thin(&bar, Algo::HitOrMiss)?);
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Kernels(Vec<Kernel>);

impl Kernels {
    /// The most passes in an iteration.
    pub(crate) const MAX: usize = 1024;

    /// The textbook's corner and edge kernels.
    pub(crate) fn thinning() -> Self {
        "rotate \n .00/110/.1. \n 000/.1./111"
            .parse()
            .expect("the built-in kernels are well formed")
    }

    /// The textbook's end-point kernels.
    pub(crate) fn spurs() -> Self {
        "rotate \n 000/010/..0 \n 000/010/0.."
            .parse()
            .expect("the built-in kernels are well formed")
    }

    /// The kernels in the order of their passes, rotations included.
    pub fn iter(&self) -> impl Iterator<Item = Kernel> {
        self.0.iter().copied()
    }
}

/// # Errors
/// [`Error::Kernel`], with the line at fault, if the text is malformed, a kernel's centre is `0`, or
/// there are more than 1024 passes.
impl FromStr for Kernels {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let file = KernelFile::parse(text)?;
        let turns = if file.rotate { 4 } else { 1 };
        if let Some(&(_, line)) = file
            .kernels
            .iter()
            .find(|(kernel, _)| kernel.cell(1, 1) == Some(false))
        {
            return Err(fault(
                line,
                "a kernel whose centre is 0 can delete nothing; make the centre 1",
            ));
        }
        if let Some(&(_, line)) = file.kernels.get(Self::MAX / turns) {
            return Err(fault(
                line,
                format!(
                    "too many kernels; use at most {}, rotations included",
                    Self::MAX
                ),
            ));
        }
        let mut kernels: Vec<Kernel> = file.kernels.iter().map(|&(kernel, _)| kernel).collect();
        for index in 0..kernels.len() * (turns - 1) {
            kernels.push(kernels[index].rotated());
        }
        Ok(Self(kernels))
    }
}

struct KernelFile {
    /// Each kernel with the line of its middle row. Never empty.
    kernels: Vec<(Kernel, usize)>,
    rotate: bool,
}

impl KernelFile {
    fn parse(text: &str) -> Result<Self, Error> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let mut rows: Vec<(Row, usize)> = Vec::new();
        let mut rotate = false;
        for (line, content) in (1..).zip(text.split(['\n', '\r'])) {
            let content = content
                .split('#')
                .next()
                .unwrap_or_default()
                .trim()
                .to_lowercase();
            if content == "rotate" {
                rotate = true;
            } else if let Some(version) = content.strip_prefix("version").map(str::trim) {
                if version != "1" {
                    let cause = format!(
                        "kernel format version {version:?} is unknown; this wirethin reads 1"
                    );
                    return Err(fault(line, cause));
                }
            } else if !content.is_empty() {
                let parts = content.split('/').count();
                if parts > 1 && (parts != 3 || !rows.len().is_multiple_of(3)) {
                    return Err(fault(
                        line,
                        "a line with `/` holds one whole kernel, as in 000/.1./111",
                    ));
                }
                for row in content.split('/') {
                    rows.push((parse_row(row, line)?, line));
                }
            }
        }
        let (whole, rest) = rows.as_chunks::<3>();
        if let Some(&(_, line)) = rest.first() {
            return Err(fault(
                line,
                format!(
                    "the kernel that starts here has {} of its 3 rows",
                    rest.len()
                ),
            ));
        }
        if whole.is_empty() {
            return Err(fault(
                1,
                "there is no kernel; write three rows such as 000, .1. and 111",
            ));
        }
        let kernels = whole
            .iter()
            .map(|rows| (Kernel(rows.map(|(row, _)| row)), rows[1].1))
            .collect();
        Ok(Self { kernels, rotate })
    }
}

fn parse_row(row: &str, line: usize) -> Result<Row, Error> {
    let cell = |symbol| match symbol {
        '1' => Ok(Some(true)),
        '0' => Ok(Some(false)),
        '.' | 'x' | '*' => Ok(None),
        // OpenCV and MATLAB write -1 for background and 0 for either: such a file must not pass.
        _ => Err(fault(
            line,
            format!(
                "{symbol:?} is no cell; write 1 for foreground, 0 for background, . for either"
            ),
        )),
    };
    let symbols = row
        .chars()
        .filter(|&symbol| !symbol.is_whitespace() && symbol != ',');
    let cells: Vec<_> = symbols.map(cell).collect::<Result<_, _>>()?;
    Row::try_from(cells)
        .map_err(|cells| fault(line, format!("a row has 3 cells, not {}", cells.len())))
}

fn fault(line: usize, cause: impl Into<String>) -> Error {
    Error::Kernel {
        line,
        cause: cause.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_kernels() {
        for text in [
            "rotate\n.00\n110\n.1.\n000\n.1.\n111",
            "\u{feff}version 1\r\n\r\n# corner\r\nx 0 0\r\n1 1 0\r\n\r\nX 1 x\r\n\r\n000/*1*/111 # edge\r\nROTATE\r\n",
            "rotate\r.,0,0\r1,1,0\r.,1,.\r0\t0\t0 / .1. / 111\r",
        ] {
            assert_eq!(text.parse(), Ok(Kernels::thinning()), "{text:?}");
        }
    }

    #[test]
    fn a_fault_names_its_line() {
        let too_many = format!("rotate\n{}", "000/010/000\n".repeat(257));
        for (text, line, cause) in [
            ("", 1, "no kernel"),
            ("000\r\n\r\n0110\r\n000", 3, "not 4"),
            ("000\n010\n000\n\n111\n111", 5, "2 of its 3 rows"),
            ("0 0 0\n-1 1 -1\n1 1 1", 2, "'-' is no cell"),
            ("# hole\n111\n101\n111", 3, "centre"),
            ("version 2\n000/010/000", 1, "version"),
            ("000\n010/000/000\n010\n000", 2, "whole kernel"),
            (&too_many, 258, "too many"),
        ] {
            let message = text.parse::<Kernels>().unwrap_err().to_string();
            assert!(
                message.starts_with(&format!("line {line}:")) && message.contains(cause),
                "{message}"
            );
        }
    }

    #[test]
    fn mutated_text_parses_or_names_a_line_that_exists() {
        let mut rng = fastrand::Rng::with_seed(1);
        let symbols: Vec<char> = "01.x/ \n\r#é-v\u{feff}".chars().collect();
        for _ in 0..3000 {
            let mut text: Vec<char> = "version 1\nrotate\n.00\n110\n.1.\n000/.1./111\n"
                .chars()
                .collect();
            for _ in 0..rng.usize(1..4) {
                let at = rng.usize(..text.len());
                text.splice(
                    at..at + rng.usize(..2),
                    rng.bool().then(|| symbols[rng.usize(..symbols.len())]),
                );
            }
            let text: String = text.into_iter().collect();
            match text.parse::<Kernels>() {
                Ok(kernels) => assert!(
                    kernels
                        .iter()
                        .all(|kernel| kernel.cell(1, 1) != Some(false))
                ),
                Err(Error::Kernel { line, .. }) => {
                    assert!(line <= text.split(['\n', '\r']).count())
                }
                Err(other) => panic!("{other}"),
            }
        }
    }
}
