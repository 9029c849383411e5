//! Thins a picture: `cargo run --example thin_picture -- assets/roots.png skeleton.png`.

use std::env;
use std::error::Error;

use wirethin::{Algo, image};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("give the picture to read and the one to write".into());
    };
    let picture = image::open(input)?.into_luma8();
    // Every pixel that is not black is foreground.
    let skeleton = wirethin::thin(&picture, Algo::GuoHall)?;
    skeleton.save(output)?;
    Ok(())
}
