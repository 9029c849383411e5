//! The engines alone, from bits to bits. `scripts/bench` is the comparison with other tools.

use std::sync::LazyLock;

use divan::Bencher;
use wirethin::{Algo, Backend, Mask, Shape, Thinner, gpu};

const IMAGE: Shape = Shape::image(4096, 4096);

/// A smooth field without repeats, from about -3 to 3, whose features are about `size` pixels across.
fn waves(x: usize, y: usize, z: usize, size: f32) -> f32 {
    let [x, y, z] = [x, y, z].map(|at| at as f32 * 3.0 / size);
    (x + 0.4 * y + (0.31 * z).sin()).sin()
        + (0.9 * y - 0.5 * z + (0.23 * x).sin()).sin()
        + (0.8 * z + 0.6 * x - 0.7 * y).sin()
}

static STROKES: LazyLock<Mask> =
    LazyLock::new(|| Mask::from_fn(IMAGE, |x, y, z| waves(x, y, z, 60.0).abs() < 0.2));
static BLOBS: LazyLock<Mask> =
    LazyLock::new(|| Mask::from_fn(IMAGE, |x, y, z| waves(x, y, z, 110.0) > 0.3));
static LAKE: LazyLock<Mask> = LazyLock::new(|| {
    Mask::from_fn(IMAGE, |x, y, z| {
        STROKES.get(x, y, z) || x.abs_diff(2400).pow(2) + y.abs_diff(1600).pow(2) < 256 * 256
    })
});
static FOAM: LazyLock<Mask> = LazyLock::new(|| {
    Mask::from_fn(Shape::volume(256, 256, 256), |x, y, z| {
        waves(x, y, z, 18.0) > 0.5
    })
});

fn measure(bencher: Bencher, mask: &Mask, algo: Algo, backend: Backend) {
    let thinner = Thinner::new(algo).backend(backend);
    thinner
        .run(mask)
        .expect("the run that warms up the back end");
    bencher.bench_local(|| thinner.run(mask));
}

macro_rules! workloads {
    ($backend:expr, $algorithms:expr) => {
        workloads!(@one strokes, STROKES, $backend, $algorithms);
        workloads!(@one blobs, BLOBS, $backend, $algorithms);
        workloads!(@one lake, LAKE, $backend, $algorithms);
        workloads!(@one foam, FOAM, $backend, [Algo::Lee, Algo::SkimageLee, Algo::Surface]);
    };
    (@one $name:ident, $mask:ident, $backend:expr, $algorithms:expr) => {
        #[divan::bench(args = $algorithms, sample_count = 5)]
        fn $name(bencher: Bencher, algo: Algo) {
            measure(bencher, &$mask, algo, $backend);
        }
    };
}

mod on_cpu {
    use super::*;
    workloads!(Backend::Cpu, Algo::ALL.iter().copied());
}

mod on_adapter {
    use super::*;
    workloads!(
        Backend::Gpu,
        [Algo::ZhangSuen, Algo::GuoHall, Algo::SkimageZhang]
    );
}

fn main() {
    if let Ok(adapter) = gpu::Context::new().map(|context| context.adapter()) {
        let caveat = if adapter.is_software {
            ", a software driver: these are not GPU times"
        } else {
            ""
        };
        println!("The adapter is {}{caveat}.", adapter.name);
    }
    divan::main();
}
