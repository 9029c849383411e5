//! The lower envelope of parabolas of one width: the step that makes a distance transform separable.
//!
//! A *site* at `position` along a line, whose squared distance from the line is `height`, is at the
//! squared distance `height + (step (t - position))^2` from the line's point `t`. Two such parabolas
//! cross once, and the later site is the nearer one after that. So sites are added from left to right,
//! and each removes those which it beats from where they took the lead. That is linear in their number.

/// Invariant: each site is the nearest from its `from` to the next one's, and those ascend.
pub(super) struct Envelope {
    squared_step: f64,
    sites: Vec<Site>,
}

#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) position: f64,
    pub(super) height: f64,
    from: f64,
}

impl Envelope {
    pub(super) fn new(step: f64) -> Self {
        Self {
            squared_step: step * step,
            sites: Vec::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.sites.clear();
    }

    /// `position` lies after those of all earlier sites.
    #[inline]
    pub(super) fn add(&mut self, position: f64, height: f64) {
        let mut from = f64::NEG_INFINITY;
        while let Some(last) = self.sites.last() {
            let apart = position - last.position;
            let halfway = last.position + apart / 2.0;
            from = halfway + (height - last.height) / (2.0 * self.squared_step * apart);
            if from > last.from {
                break;
            }
            self.sites.pop();
        }
        self.sites.push(Site {
            position,
            height,
            from,
        });
    }

    /// A function for the least squared distance at each of an ascending series of points.
    ///
    /// # Panics
    /// That function does if there is no site.
    #[inline]
    pub(super) fn reader(&self) -> impl FnMut(f64) -> f64 {
        let mut nearest = 0;
        move |at| {
            while self
                .sites
                .get(nearest + 1)
                .is_some_and(|next| next.from < at)
            {
                nearest += 1;
            }
            let site = self.sites[nearest];
            site.height + (at - site.position).powi(2) * self.squared_step
        }
    }

    /// Each site, with the first and last whole position where it is the nearest.
    pub(super) fn stretches(&self) -> impl Iterator<Item = (Site, [f64; 2])> {
        let ends = self.sites.iter().skip(1).map(|next| next.from);
        let ends = ends.chain([f64::INFINITY]);
        let both = self.sites.iter().zip(ends);
        both.map(|(&site, end)| (site, [site.from.floor() + 1.0, end.floor()]))
    }
}
