//! The browser's GPU.

use js_sys::{Promise, Uint8Array};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::future_to_promise;
use wirethin::Error;
use wirethin::gpu::{Context, wgpu};

use crate::job::Job;
use crate::{Failure, results};

/// A WebGPU device, with the shaders that have been compiled for it.
#[wasm_bindgen]
pub struct Gpu(Context);

#[wasm_bindgen]
impl Gpu {
    /// Opens the fastest adapter, if the browser offers any. `navigator.gpu` must exist.
    pub async fn open() -> Result<Option<Gpu>, Failure> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        let wishes = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        let Ok(adapter) = instance.request_adapter(&wishes).await else {
            return Ok(None);
        };
        let (device, queue) = (adapter.request_device(&Default::default()).await)
            .map_err(|error| Error::Device(error.to_string()))?;
        Ok(Some(Self(Context::from_device(device, queue))))
    }

    /// The `GPUDevice`.
    #[wasm_bindgen(getter)]
    pub fn device(&self) -> JsValue {
        let device = self.0.device().as_webgpu();
        device.map_or(JsValue::UNDEFINED, |device| device.clone().into())
    }

    /// Whether the shaders run on the CPU.
    #[wasm_bindgen(getter, js_name = isSoftware)]
    pub fn is_software(&self) -> bool {
        self.0.adapter().is_software
    }

    /// Runs a job, and thins on this device. The input has been read when this returns.
    pub fn run(
        &self,
        source: JsValue,
        bytes: &Uint8Array,
        options: JsValue,
    ) -> Result<Promise, Failure> {
        let job = Job::read(source, bytes, options)?;
        let context = self.0.clone();
        Ok(future_to_promise(
            async move { Ok(run(&job, &context).await?) },
        ))
    }
}

async fn run(job: &Job, context: &Context) -> Result<JsValue, Failure> {
    let pipeline = job.pipeline()?.context(context);
    let output = pipeline.run_async(&job.loaded.mask).await?;
    results::to_js(&results::Thinned::of(job, &output)?)
}
