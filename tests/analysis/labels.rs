//! Thinning, tracing and measuring by label.

use fastrand::Rng;
use wirethin::analysis::{Tracer, label_radii, radii};
use wirethin::{Algo, Backend, Labels, Mask, Shape, Thinner};

use crate::plain;

const VALUES: [i64; 5] = [-3, 1, 2, 77, 1 << 40];

/// Labels painted over each other.
fn paint(rng: &mut Rng, shape: Shape) -> Labels {
    let coats = VALUES.map(|_| {
        if rng.u8(..5) == 0 {
            plain::noise(rng, shape)
        } else {
            plain::blobs(rng, shape, 5)
        }
    });
    Labels::from_rows(shape, |y, z, row| {
        for (x, label) in row.iter_mut().enumerate() {
            *label = coats
                .iter()
                .position(|coat| coat.get(x, y, z))
                .map_or(0, |coat| VALUES[coat]);
        }
    })
}

fn only(labels: &Labels, value: i64, within: &Mask) -> Mask {
    Mask::from_fn(labels.shape(), |x, y, z| {
        within.get(x, y, z) && labels.get(x, y, z) == value
    })
}

#[test]
fn each_label_is_thinned_as_if_it_were_alone() {
    let mut rng = Rng::with_seed(15);
    for &algo in Algo::ALL {
        for case in 0..24 {
            let shape = if case % 3 == 0 {
                plain::volume_shape(&mut rng)
            } else {
                plain::image_shape(&mut rng)
            };
            let (labels, anchors) = (
                paint(&mut rng, shape),
                Mask::from_fn(shape, |_, _, _| rng.u8(..80) == 0),
            );
            let mut thinner = Thinner::new(algo)
                .backend(Backend::Cpu)
                .slices(!algo.thins_volumes() || rng.u8(..3) == 0);
            thinner = thinner
                .reach_edge(rng.bool())
                .min_branch(if rng.bool() { 4.0 } else { 0.0 });
            thinner = match case % 4 {
                0 => thinner.anchors(&anchors),
                1 => thinner.max_iterations(1),
                2 if !shape.is_volume() => thinner.prune(2),
                _ => thinner,
            };
            let (all, (skeleton, stats)) = (labels.mask(), thinner.run_labels(&labels).unwrap());
            assert_eq!(
                (stats.foreground, stats.skeleton),
                (all.count(), skeleton.count())
            );
            assert!(plain::is_within(&skeleton, &all));
            for value in VALUES {
                let alone = thinner.run(&only(&labels, value, &all)).unwrap().0;
                assert_eq!(
                    only(&labels, value, &skeleton),
                    alone,
                    "{algo}, case {case}"
                );
            }
        }
    }
}

#[test]
fn a_thousand_long_labels_take_a_few_runs() {
    let stripes = Labels::from_rows(Shape::image(1500, 1500), |y, _, row| {
        row.iter_mut()
            .enumerate()
            .for_each(|(x, label)| *label = 1 + (x + y) as i64 / 3);
    });
    let thinner = Thinner::new(Algo::GuoHall).backend(Backend::Cpu);
    let one = thinner
        .run(&only(&stripes, 500, &stripes.mask()))
        .unwrap()
        .1;
    assert!(thinner.run_labels(&stripes).unwrap().1.work.passes <= 4 * one.work.passes);
}

#[test]
fn each_label_is_traced_and_measured_as_if_it_were_alone() {
    let mut rng = Rng::with_seed(16);
    for case in 0..40 {
        let shape = if case % 2 == 0 {
            plain::volume_shape(&mut rng)
        } else {
            plain::image_shape(&mut rng)
        };
        let (labels, spacing) = (paint(&mut rng, shape), [1.0, 0.7, 1.9]);
        let skeleton = Thinner::new(Algo::Lee)
            .backend(Backend::Cpu)
            .run_labels(&labels)
            .unwrap()
            .0;
        let tracer = Tracer::new().spacing(spacing);
        let (graph, all_radii) = (
            tracer.trace_labels(&labels, &skeleton).unwrap(),
            label_radii(&labels, &skeleton, spacing).unwrap(),
        );
        for value in VALUES {
            let (object, part) = (
                only(&labels, value, &labels.mask()),
                only(&labels, value, &skeleton),
            );
            assert_eq!(
                plain::lines(&graph, Some(value)),
                plain::lines(&tracer.trace(&object, &part).unwrap(), None)
            );
            let own = skeleton
                .points()
                .zip(&all_radii)
                .filter(|([x, y, z], _)| part.get(*x, *y, *z));
            assert!(
                own.map(|(_, radius)| radius)
                    .eq(&radii(&object, &part, spacing).unwrap())
            );
        }
    }
}
