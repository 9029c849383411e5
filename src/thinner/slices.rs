//! Thinning a volume's slices as one tall image.

use crate::{Error, Mask, Shape};

/// No rule sees across two empty rows.
fn pitch(volume: Shape) -> usize {
    volume.height() + 2
}

/// The slices one below the other, with background between them.
pub(super) fn stack(volume: &Mask) -> Result<Mask, Error> {
    let shape = volume.shape();
    let mut image = Mask::try_new(Shape::image(shape.width(), pitch(shape) * shape.depth()))?;
    for (y, z) in rows(shape) {
        image
            .row_mut(z * pitch(shape) + y, 0)
            .copy_from_slice(volume.row(y, z));
    }
    Ok(image)
}

/// The reverse of [`stack`].
pub(super) fn unstack(image: &Mask, shape: Shape) -> Result<Mask, Error> {
    let mut volume = Mask::try_new(shape)?;
    for (y, z) in rows(shape) {
        volume
            .row_mut(y, z)
            .copy_from_slice(image.row(z * pitch(shape) + y, 0));
    }
    Ok(volume)
}

/// The anchors, and the outermost rows and columns of every slice.
pub(super) fn with_frames(anchors: Option<&Mask>, shape: Shape) -> Result<Mask, Error> {
    let mut kept = anchors.map_or_else(|| Mask::try_new(shape), Mask::try_clone)?;
    for (y, z) in rows(shape) {
        kept.row_mut(y, z)
            .iter_mut()
            .enumerate()
            .for_each(|(column, word)| *word |= shape.frame_word(column, y));
    }
    Ok(kept)
}

fn rows(shape: Shape) -> impl Iterator<Item = (usize, usize)> {
    (0..shape.depth()).flat_map(move |z| (0..shape.height()).map(move |y| (y, z)))
}
