//! Lists the longest branches in a file: `cargo run --example measure_branches -- assets/vessels.tif`.

use std::env;
use std::error::Error;

use wirethin::Spelling;
use wirethin::io::Reader;
use wirethin::pipeline::Pipeline;

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args().nth(1).ok_or("give the file to measure")?;
    let file = Reader::new().read(path)?;
    for warning in &file.warnings {
        eprintln!("warning: {}", warning.spelled(Spelling::Plain));
    }

    let pipeline = Pipeline::new().geometry(&file.geometry).centerlines(true);
    let output = pipeline.run(&file.mask)?;
    for warning in &output.warnings {
        eprintln!("warning: {warning}");
    }

    let lines = output.centerlines.ok_or("there are no centre lines")?;
    let unit = file.geometry.unit().unwrap_or("px");
    let mut branches = lines.branches().to_vec();
    branches.sort_by(|a, b| b.length.total_cmp(&a.length));
    println!(
        "{} branches, {:.1} {unit} in all",
        branches.len(),
        lines.length()
    );
    for branch in branches.iter().take(10) {
        let width = 2.0 * branch.mean_radius;
        println!(
            "{:8.1} {unit} long, {width:5.1} wide, order {}",
            branch.length, branch.order
        );
    }
    Ok(())
}
