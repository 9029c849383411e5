//! The columns that the terminal and the page share.

use std::collections::HashMap;
use std::fmt::{self, Display};

use wirethin::Algo;
use wirethin::analysis::Traits;

use super::measure::{Comparison, Row};
use crate::cli::console::{columns, rounded, yes_or_no};

pub const KEY: &str = "\
OP, SP        object points and skeleton points
ET, TS        execution time when warm, and thinning speed (OP - SP) / ET in millions of points a second
TR            thinning rate: 1 for a perfectly thin skeleton
a -> b        before and after, in the algorithm's own connectivity; ! marks a change
2x2           solid 2x2 blocks left
rebuilt       how much of the object comes back from the skeleton and its radii
corner error  how far, in pixels, the skeleton of a right angle strays from its centre lines
quarter turn  the share of skeleton pixels that move when the input is turned by quarter turns
any turn      the mean distance, in pixels, that the skeleton moves in turns by multiples of 30 degrees
";

/// The algorithm's name, and the back end or a yes or no.
pub const TEXT_COLUMNS: usize = 2;

pub struct Table {
    pub headings: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
}

pub struct Cell {
    pub text: String,
    /// Whether it shows a change of topology.
    pub is_alert: bool,
}

fn cell(text: impl Display) -> Cell {
    Cell {
        text: text.to_string(),
        is_alert: false,
    }
}

fn change<T: Display + PartialEq>(before: T, after: T) -> Cell {
    Cell {
        text: format!("{before} -> {after}"),
        is_alert: before != after,
    }
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

/// Rounded down, so that only a perfectly thin skeleton shows 1.
fn rate(rate: f64) -> String {
    format!("{:.7}", (rate * 1e7).floor() / 1e7)
}

type Column<T> = (&'static str, fn(&T) -> Cell);

impl Table {
    pub fn of(comparison: &Comparison) -> Self {
        let mut columns: Vec<Column<Row>> = vec![
            ("algorithm", |row| cell(row.algo)),
            ("on", |row| cell(row.backend)),
            ("OP", |row| cell(row.foreground)),
            ("SP", |row| cell(row.skeleton)),
            ("ET ms", |row| cell(rounded(row.seconds * 1e3))),
            ("TS M/s", |row| cell(rounded(row.thinning_speed / 1e6))),
            ("iterations", |row| cell(row.iterations)),
        ];
        if !comparison.input.shape.is_volume() {
            columns.push(("TR", |row| cell(row.thinning_rate.map_or("-".into(), rate))));
        }
        columns.push(("components", |row| {
            change(row.before.components, row.after.components)
        }));
        columns.push((if comparison.in_3d { "tunnels" } else { "holes" }, |row| {
            change(row.before.holes, row.after.holes)
        }));
        if comparison.in_3d {
            columns.push(("cavities", |row| {
                change(row.before.cavities, row.after.cavities)
            }));
            columns.push(("Euler number", |row| {
                change(row.before.euler_number, row.after.euler_number)
            }));
        }
        columns.push(("ends", |row| cell(row.end_points)));
        columns.push(("junctions", |row| cell(row.junctions)));
        columns.push(("2x2", |row| cell(row.blocks)));
        columns.push(("rebuilt", |row| {
            cell(row.rebuilt.map_or("-".into(), percent))
        }));
        Self::new(&columns, &comparison.results)
    }

    pub fn of_traits(traits: &HashMap<Algo, Traits>) -> Self {
        let columns: [Column<(Algo, Traits)>; _] = [
            ("algorithm", |(algo, _)| cell(algo)),
            ("keeps a right angle", |(_, traits)| {
                cell(yes_or_no(traits.keeps_right_angle))
            }),
            ("corner error", |(_, traits)| {
                cell(format_args!("{:.2}", traits.corner_error))
            }),
            ("quarter turn", |(_, traits)| {
                cell(percent(traits.turn_change))
            }),
            ("any turn", |(_, traits)| {
                cell(format_args!("{:.2}", traits.turn_distance))
            }),
        ];
        let rows: Vec<_> = Algo::ALL
            .iter()
            .filter_map(|algo| Some((*algo, *traits.get(algo)?)))
            .collect();
        Self::new(&columns, &rows)
    }

    fn new<T>(columns: &[Column<T>], rows: &[T]) -> Self {
        Self {
            headings: columns.iter().map(|(heading, _)| *heading).collect(),
            rows: rows
                .iter()
                .map(|row| columns.iter().map(|(_, cell)| cell(row)).collect())
                .collect(),
        }
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |cell: &Cell| format!("{}{}", if cell.is_alert { "! " } else { "" }, cell.text);
        let mut lines = vec![self.headings.iter().map(ToString::to_string).collect()];
        lines.extend(self.rows.iter().map(|row| row.iter().map(text).collect()));
        f.write_str(&columns(&lines, TEXT_COLUMNS))
    }
}
