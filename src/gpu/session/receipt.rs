//! The proof that a submission ran.
//!
//! A driver can report a submission as done when it has dropped or aborted it, as wgpu's Metal back
//! end does. The buffer that is read back then holds zeros or an earlier result. So nothing is read
//! without a receipt that only this submission, run to its end, can have written:
//!
//! ```text
//! upload the inputs, and after them a ticket that no other submission has
//! run the compute passes; the last dispatch of each counts it beside the ticket
//! copy out the results, and after them the ticket and the count
//! ```

use std::sync::atomic::{AtomicU32, Ordering};

use bytemuck::{Pod, Zeroable};
use wgpu::{Buffer, CommandEncoder};

use super::{STORAGE, Session, Stage};
use crate::Error;
use crate::gpu::shaders;

#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(in crate::gpu) struct Receipt {
    pub ticket: u32,
    pub compute_passes: u32,
}

/// One series for the process, as a buffer's memory may have served another context. It starts far
/// from the small numbers that other data is full of.
static NEXT_TICKET: AtomicU32 = AtomicU32::new(0x9e37_79b9);

/// Where receipts are made out, and what the next one must say.
pub(super) struct Proof {
    pub buffer: Buffer,
    pub sign: Stage,
    /// `None` until a submission's first compute pass.
    pub expected: Option<Receipt>,
}

impl Session<'_> {
    /// Starts a receipt, unless one is under way.
    pub(super) fn issue_ticket(&mut self, encoder: &mut CommandEncoder) -> Result<(), Error> {
        let (buffer, sign) = match self.proof.take() {
            Some(proof) if proof.expected.is_some() => {
                self.proof = Some(proof);
                return Ok(());
            }
            Some(proof) => (proof.buffer, proof.sign),
            None => {
                let buffer = self.buffer(size_of::<Receipt>(), STORAGE)?;
                let sign = self.stage(&shaders::sign(), &[(0, &buffer)])?;
                (buffer, sign)
            }
        };
        let blank = Receipt {
            ticket: NEXT_TICKET.fetch_add(1, Ordering::Relaxed),
            compute_passes: 0,
        };
        self.write(encoder, &buffer, &[blank])?;
        self.proof = Some(Proof {
            buffer,
            sign,
            expected: Some(blank),
        });
        Ok(())
    }
}
