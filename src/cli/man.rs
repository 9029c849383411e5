//! Man pages, made from the same text as the help.

use std::fs;
use std::path::Path;

use clap::CommandFactory;
use clap_mangen::Man;
use wirethin::io::write_atomically;

use crate::cli::args::Command;
use crate::cli::failure::Failure;

/// Writes `wirethin.1`, and a page such as `wirethin-thin.1` for each command.
pub fn write_pages(folder: &Path) -> Result<(), Failure> {
    fs::create_dir_all(folder).map_err(|error| {
        let folder = folder.display();
        Failure::Fatal(format!(
            "cannot make the folder {folder}: {error}; choose another"
        ))
    })?;
    let mut root = Command::command().disable_help_subcommand(true);
    // This gives each command its full name.
    root.build();
    for command in root.get_subcommands().chain([&root]) {
        let page =
            Man::new(command.clone()).source(concat!("wirethin ", env!("CARGO_PKG_VERSION")));
        let path = folder.join(page.get_filename());
        write_atomically(&path, |out| page.render(out))
            .map_err(|error| Failure::about(path.display(), error))?;
    }
    Ok(())
}
