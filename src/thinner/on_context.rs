//! The calls that thin on one particular device.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use futures_intrusive::channel::shared::oneshot_channel;

use crate::bitmap::Internal;
use crate::gpu::Context;
use crate::{Algo, Backend, Error, Raster, Thinner};

impl Context {
    /// Like [`gpu::thin`](crate::gpu::thin), on this device. For options, see [`Thinner::context`].
    pub fn thin<T: Raster>(&self, image: &T, algo: Algo) -> Result<T, Error> {
        Ok(Thinner::new(algo)
            .backend(Backend::Gpu)
            .context(self)
            .run(image)?
            .0)
    }

    /// Like [`Context::thin`], without blocking the executor: a thread of its own waits for the
    /// device. It works with any executor, and dropping the future cancels the run.
    ///
    /// ```
    /// use wirethin::{Algo, Bitmap, gpu};
    ///
    /// let (context, bar) = (gpu::Context::new()?, Bitmap::from_drawing("##### ##### #####"));
    /// let skeleton = pollster::block_on(context.thin_async(&bar, Algo::GuoHall))?;
    /// assert_eq!(skeleton.count(), 3);
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    pub async fn thin_async<T: Raster>(&self, image: &T, algo: Algo) -> Result<T, Error> {
        let (context, mask) = (self.clone(), image.to_mask(Internal)?);
        let guard = CancelOnDrop(Arc::default());
        let (cancel, (sender, receiver)) = (guard.0.clone(), oneshot_channel());
        let work = move || {
            let thinner = Thinner::new(algo)
                .backend(Backend::Gpu)
                .context(&context)
                .cancel(&cancel);
            drop(sender.send(thinner.run_owned(mask)));
        };
        std::thread::Builder::new()
            .spawn(work)
            .map_err(|error| Error::Device(error.to_string()))?;
        let result = receiver
            .receive()
            .await
            .ok_or_else(|| Error::Device("its thread ended early".into()))?;
        Ok(T::from_mask(result?.0, Internal))
    }
}

struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
