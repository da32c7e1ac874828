//! Maps the values of one axis onto a line, along which equal lengths look equal.

/// A projection's rounding can put a row that is within the extent this share of the axis beyond its end.
const END_ROUNDING: f64 = 1e-10;

/// How the values along an axis are spaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Projection {
    Linear,
    Log,
    /// Web Mercator, from degrees to the units of a longitude.
    Latitude,
}

// The system's functions may differ in the last bit between the machines that build and serve a plot; libm's do not.
impl Projection {
    /// The value on a scale along which the axis is linear.
    #[inline(always)]
    pub fn straighten(self, value: f64) -> f64 {
        if self == Self::Linear { value } else { self.straighten_by_function(value) }
    }

    /// Kept out of line, so that the linear case is small enough to go into every loop over rows.
    #[inline(never)]
    fn straighten_by_function(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log => libm::log(value),
            Self::Latitude => libm::asinh(libm::tan(value.to_radians())).to_degrees(),
        }
    }

    /// The inverse of [`Self::straighten`].
    pub fn bend(self, straight: f64) -> f64 {
        match self {
            Self::Linear => straight,
            Self::Log => libm::exp(straight),
            Self::Latitude => libm::atan(libm::sinh(straight.to_radians())).to_degrees(),
        }
    }

    /// The nearest value that can be straightened.
    pub fn clamp(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log => value.max(f64::MIN_POSITIVE),
            Self::Latitude => value.clamp(-89.9, 89.9),
        }
    }
}

/// One axis, from its least to its greatest value. Flipping is left to the viewer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub projection: Projection,
    start: f64,
    length: f64,
}

impl Axis {
    pub fn new(extent: [f64; 2], projection: Projection) -> Self {
        let [a, b] = extent.map(|end| projection.straighten(end));
        Self { projection, start: a.min(b), length: (a - b).abs() }
    }

    /// 0 at the least value and 1 at the greatest.
    #[inline]
    pub fn fraction(&self, value: f64) -> f64 {
        (self.projection.straighten(value) - self.start) / self.length
    }

    /// The inverse of [`Self::fraction`].
    #[inline]
    pub fn value_at(&self, fraction: f64) -> f64 {
        self.projection.bend(self.straight_at(fraction))
    }

    /// Rounding moves a fraction by less than this, also on its way to a value and back.
    pub fn rounding(&self) -> f64 {
        let magnitude = self.start.abs() + self.length;
        10.0 * END_ROUNDING + 64.0 * f64::EPSILON * (magnitude / self.length)
    }

    /// [`Self::value_at`], still straightened.
    #[inline]
    pub(crate) fn straight_at(&self, fraction: f64) -> f64 {
        self.start + fraction * self.length
    }

    /// Where a value lies along a side of the plane that is cut into cells. A value on the edge between two cells is in
    /// the upper one, and the axis's end is in the last.
    #[inline]
    pub(crate) fn along_cells(&self, value: f64, side: f64) -> f64 {
        let offset = self.projection.straighten(value) - self.start;
        // Dividing last keeps a round value on its edge: 29 / 100 * 100 is less than 29.
        let product = offset * side;
        let along = if product.is_finite() { product / self.length } else { offset / self.length * side };
        if along >= side && along <= side * (1.0 + END_ROUNDING) { side.next_down() } else { along }
    }

    /// The inverse of [`Self::along_cells`].
    pub(crate) fn value_along(&self, along: f64, side: f64) -> f64 {
        let product = along * self.length;
        let offset = if product.is_finite() { product / side } else { along / side * self.length };
        self.projection.bend(self.start + offset)
    }
}
