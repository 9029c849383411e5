//! The calls that thin on one particular device.

use crate::bitmap::Internal;
use crate::gpu::Context;
use crate::{Algo, Backend, Error, Raster, Thinner};

impl Context {
    /// Like [`gpu::thin`](crate::gpu::thin), on this device. For options, see [`Thinner::context`].
    ///
    /// # Errors
    /// As [`Thinner::run`] with [`Backend::Gpu`].
    pub fn thin<T: Raster>(&self, image: &T, algo: Algo) -> Result<T, Error> {
        let thinner = Thinner::new(algo).backend(Backend::Gpu).context(self);
        Ok(thinner.run(image)?.0)
    }

    /// Like [`Context::thin`], with no thread and no blocking wait. It works with any executor, and
    /// dropping the future cancels the run.
    ///
    /// Outside a browser wgpu gives no signal when the device is done, so the task yields and asks to
    /// be polled again at once. Other tasks get their turn, but the executor does not go to sleep.
    /// Packing the image and compiling a shader at its first use happen in the task, and so does all of
    /// a sequential algorithm, which only the CPU runs.
    ///
    /// ```
    /// use wirethin::{Algo, Bitmap, gpu};
    ///
    /// let context = gpu::Context::new()?;
    /// let bar = Bitmap::from_drawing("##### ##### #####");
    /// let skeleton = pollster::block_on(context.thin_async(&bar, Algo::GuoHall))?;
    /// assert_eq!(skeleton.count(), 3);
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Context::thin`].
    pub async fn thin_async<T: Raster>(&self, image: &T, algo: Algo) -> Result<T, Error> {
        let thinner = Thinner::new(algo).backend(Backend::Gpu).context(self);
        let (skeleton, _) = thinner.run_async(image.to_mask(Internal)?).await?;
        Ok(T::from_mask(skeleton, Internal))
    }
}
