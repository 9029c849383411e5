//! The clean-up on Ctrl-C. It ends all writing in its process, so it has one to itself.
#![cfg(feature = "io")]

use wirethin::Error;
use wirethin::io::{remove_unfinished_files, write_atomically};

#[test]
fn an_interrupted_write_leaves_the_earlier_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.txt");
    let files = || std::fs::read_dir(folder.path()).unwrap().count();
    std::fs::write(&path, "earlier").unwrap();
    let interrupted = write_atomically(&path, |out| {
        assert_eq!(files(), 2);
        remove_unfinished_files();
        assert_eq!(files(), 1);
        writeln!(out, "later")
    });
    assert_eq!(interrupted, Err(Error::Cancelled));
    assert_eq!(write_atomically(&path, |_| Ok(())), Err(Error::Cancelled));
    assert_eq!(
        (std::fs::read_to_string(&path).unwrap().as_str(), files()),
        ("earlier", 1)
    );
}
