//! Copying from the host to the device.
//!
//! Uploads go through staging buffers of our own. Failing to make one is an error like any other,
//! whereas `Queue::write_buffer` loses the device when memory is short.

use bytemuck::Pod;
use wgpu::{Buffer, CommandEncoder, WriteOnly};

use super::faults::lost;
use super::{Session, UPLOAD};
use crate::Error;

/// Small uploads share a staging buffer of this size.
const MIN_STAGING_BYTES: usize = 1024;

/// A mapped staging buffer that is being filled.
pub(super) struct Staging {
    pub buffer: Buffer,
    used: u64,
}

impl Session<'_> {
    /// Records a copy of `values` to the start of `target`.
    pub fn write<T: Pod>(
        &mut self,
        encoder: &mut CommandEncoder,
        target: &Buffer,
        values: &[T],
    ) -> Result<(), Error> {
        self.write_with(encoder, target, 0, size_of_val(values), |mut staged| {
            staged.copy_from_slice(bytemuck::cast_slice(values));
        })
    }

    /// Records a copy of the `bytes` that `fill` writes to `target`, from `offset` on.
    pub fn write_with(
        &mut self,
        encoder: &mut CommandEncoder,
        target: &Buffer,
        offset: usize,
        bytes: usize,
        fill: impl FnOnce(WriteOnly<[u8]>),
    ) -> Result<(), Error> {
        if bytes == 0 {
            return Ok(());
        }
        let size = bytes as u64;
        let has_room = |staging: &Staging| staging.used + size <= staging.buffer.size();
        let index = match self.filling.iter().position(has_room) {
            Some(index) => index,
            None => {
                let buffer = self.acquire(bytes.max(MIN_STAGING_BYTES) as u64, UPLOAD)?;
                self.filling.push(Staging { buffer, used: 0 });
                self.filling.len() - 1
            }
        };
        let Staging { buffer, used } = &mut self.filling[index];
        let mut view = buffer
            .get_mapped_range_mut(*used..*used + size)
            .map_err(|_| lost())?;
        fill(view.slice(..));
        encoder.copy_buffer_to_buffer(buffer, *used, target, offset as u64, size);
        *used += size.next_multiple_of(wgpu::MAP_ALIGNMENT);
        self.work.bytes_uploaded += size;
        Ok(())
    }

    pub(super) fn unmap_staging(&mut self) -> Result<(), Error> {
        for Staging { buffer, .. } in std::mem::take(&mut self.filling) {
            self.checked(|_| buffer.unmap())?;
            self.in_flight.push(buffer);
        }
        Ok(())
    }
}
