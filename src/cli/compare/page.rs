//! The report: one page that needs no other file.
//!
//! Masks go in as deflated bits, and `page.js` draws them. A browser that scaled pictures down itself
//! would lose lines one pixel wide. Small inputs also get stills, for print and for viewers that run
//! no script.

use std::borrow::Cow;
use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use wirethin::Mask;
use wirethin::analysis::{Axis, project};
use wirethin::io::{Content, Format, Writer};

use super::measure::{Comparison, Row};
use super::table::{KEY, TEXT_COLUMNS, Table, percent};
use crate::cli::console::counted;

/// The browser holds a bit for each pixel of each algorithm.
const MOST_PIXELS: u64 = 1 << 28;
const MOST_PIXELS_IN_STILL: usize = 1 << 22;

pub struct Pictures {
    /// For each direction of view, the input and then each skeleton.
    views: Vec<View>,
    /// Each skeleton's overlay as a PNG in Base64.
    stills: Vec<Option<String>>,
}

#[derive(serde::Serialize)]
struct View {
    #[serde(skip)]
    axis: Option<Axis>,
    /// The names of the coordinates that run across and down.
    axes: &'static str,
    width: usize,
    height: usize,
    /// Rows of whole 64-bit words, first pixel in the lowest bit, deflated, in Base64.
    layers: Vec<String>,
}

impl Pictures {
    /// `None` if the input is too large to draw.
    pub fn of(input: &Mask) -> Option<Self> {
        let shape = input.shape();
        let [x, y, z] = shape.extent();
        let view = |axis, axes, width, height| View {
            axis,
            axes,
            width,
            height,
            layers: Vec::new(),
        };
        let views = match shape.is_volume() {
            true => vec![
                view(Some(Axis::Z), "xy", x, y),
                view(Some(Axis::Y), "xz", x, z),
                view(Some(Axis::X), "yz", y, z),
            ],
            false => vec![view(None, "xy", x, y)],
        };
        let is_drawable = views
            .iter()
            .all(|view| view.width as u64 * view.height as u64 <= MOST_PIXELS);
        let mut pictures = is_drawable.then_some(Self {
            views,
            stills: Vec::new(),
        })?;
        pictures.add_layer(input);
        Some(pictures)
    }

    pub fn add(&mut self, input: &Mask, skeleton: &Mask) {
        self.add_layer(skeleton);
        let is_small = input.shape().width() * input.shape().height() <= MOST_PIXELS_IN_STILL;
        let png = is_small
            .then(|| Writer::new(Format::Png).to_bytes(Content::Overlay { input, skeleton }));
        // PNG cannot hold an input without pixels.
        self.stills.push(
            png.and_then(Result::ok)
                .map(|png| BASE64_STANDARD.encode(png)),
        );
    }

    fn add_layer(&mut self, mask: &Mask) {
        for view in &mut self.views {
            let image = view
                .axis
                .map_or(Cow::Borrowed(mask), |axis| Cow::Owned(project(mask, axis)));
            let bytes: Vec<u8> = image
                .words()
                .iter()
                .flat_map(|word| word.to_le_bytes())
                .collect();
            let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(3));
            let deflated = encoder.write_all(&bytes).and_then(|()| encoder.finish());
            view.layers
                .push(BASE64_STANDARD.encode(deflated.expect("writing to memory does not fail")));
        }
    }
}

#[derive(Default)]
pub struct Page {
    /// Each input's name and section, as HTML.
    sections: Vec<(String, String)>,
}

impl Page {
    pub fn is_empty(&self) -> bool {
        self.sections.is_empty()
    }

    pub fn add(&mut self, comparison: &Comparison, pictures: Option<Pictures>) {
        let input = &comparison.input;
        let name = escape(&input.name);
        let shape = input.shape;
        let rule = escape(&input.rule);
        let warnings = each(&input.warnings, |warning| {
            format!("<p class=\"warning\">{}</p>\n", escape(warning))
        });
        let viewer = pictures.map_or(String::new(), |pictures| {
            viewer(&comparison.results, &pictures)
        });
        let section = format!(
            "<section id=\"input-{}\">\n<h2>{name}</h2>\n<p class=\"about\">{shape}, foreground is {rule}</p>\n\
             {warnings}{viewer}{}</section>\n",
            self.sections.len() + 1,
            table(&Table::of(comparison)),
        );
        self.sections.push((name, section));
    }

    pub fn finish(&self, traits: &Table) -> String {
        let (subject, links) = match &self.sections[..] {
            [(name, _)] => (name.clone(), String::new()),
            sections => (
                format!("{} inputs", sections.len()),
                each((1..).zip(sections), |(number, (name, _))| {
                    format!("<a href=\"#input-{number}\">{name}</a>\n")
                }),
            ),
        };
        let key = each(
            KEY.lines().filter_map(|line| line.split_once("  ")),
            |(term, meaning)| {
                format!(
                    "<dt>{}</dt><dd>{}</dd>\n",
                    with_arrows(term),
                    escape(meaning.trim())
                )
            },
        );
        format!(
            include_str!("page.html"),
            subject = subject,
            version = env!("CARGO_PKG_VERSION"),
            style = include_str!("page.css"),
            script = include_str!("page.js"),
            links = links,
            sections = each(&self.sections, |(_, section)| section.clone()),
            traits = table(traits),
            key = key,
        )
    }
}

fn viewer(rows: &[Row], Pictures { views, stills }: &Pictures) -> String {
    let along = match views.len() {
        1 => "",
        _ => {
            "<label>Project along <select name=\"view\"><option>z<option>y<option>x</select></label>"
        }
    };
    format!(
        include_str!("viewer.html"),
        along = along,
        options = each(rows, |row| format!("<option>{}", row.algo)),
        figures = each(rows.iter().zip(stills), |(row, still)| figure(
            row,
            still.as_deref()
        )),
        views = serde_json::to_string(views).expect("views have only text for keys"),
    )
}

fn figure(row: &Row, still: Option<&str>) -> String {
    let still = still.map_or(String::new(), |png| {
        format!(" style=\"background-image: url(data:image/png;base64,{png})\"")
    });
    let alert = if row.before == row.after {
        ""
    } else {
        " <span class=\"alert\">topology changed</span>"
    };
    let rebuilt = row.rebuilt.map_or(String::new(), |share| {
        format!(", rebuilds {}", percent(share))
    });
    format!(
        "<figure><figcaption title=\"{about}\"><b>{algo}</b>{alert}<br>{points}, {ends}{rebuilt}</figcaption>\
         <canvas{still} \
         tabindex=\"0\" role=\"img\" aria-label=\"The {algo} skeleton over the input\"></canvas></figure>\n",
        about = escape(row.algo.summary()),
        algo = row.algo,
        points = counted(row.skeleton, "point", "points"),
        ends = counted(row.end_points, "end", "ends"),
    )
}

fn table(table: &Table) -> String {
    let class = |column| {
        if column < TEXT_COLUMNS {
            "text"
        } else {
            "number"
        }
    };
    let headings = each(table.headings.iter().enumerate(), |(column, heading)| {
        format!("<th class=\"{}\">{heading}</th>", class(column))
    });
    let rows = each(&table.rows, |row| {
        let cells = each(row.iter().enumerate(), |(column, cell)| {
            let (alert, mark) = if cell.is_alert {
                (" alert", "! ")
            } else {
                ("", "")
            };
            format!(
                "<td class=\"{}{alert}\">{mark}{}</td>",
                class(column),
                with_arrows(&cell.text)
            )
        });
        format!("<tr>{cells}</tr>\n")
    });
    format!(
        "<div class=\"table\"><table>\n<thead><tr>{headings}</tr></thead>\n<tbody>\n{rows}</tbody></table></div>\n"
    )
}

fn each<T>(items: impl IntoIterator<Item = T>, html: impl Fn(T) -> String) -> String {
    items.into_iter().map(html).collect()
}

fn with_arrows(text: &str) -> String {
    escape(&text.replace("->", "→"))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
