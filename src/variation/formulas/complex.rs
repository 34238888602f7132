//! Functions of a complex number that several families share.

use super::*;

pub fn conjugate(z: Vec2) -> Vec2 {
    vec2(z.x, -z.y)
}

pub fn reciprocal(z: Vec2) -> Vec2 {
    conjugate(z) / z.length_squared()
}

pub fn complex_exp(z: Vec2, scale: Num) -> Vec2 {
    cos_sin(z.y) * (exp(z.x) * scale)
}

pub fn log_length(p: Vec2) -> Num {
    0.5 * log(p.length_squared())
}

/// The logarithm of `z`, with its real and imaginary parts multiplied by `scale.x` and `scale.y`.
pub fn complex_log(z: Vec2, scale: Vec2) -> Vec2 {
    vec2(log(z.length_squared()), angle(z)) * (scale * vec2(0.5, 1.0))
}

/// One of the two square roots of `z`, whose `length` is known.
pub fn either_root(z: Vec2, length: Num) -> Vec2 {
    let larger = sqrt(0.5 * (length + abs(z.x)));
    let root = vec2(larger, 0.5 * z.y / larger);
    select(z.x.lt(0.0), root.yx(), root)
}

/// The principal square root of `p`, which has this `length`; it loses no digits near the x axis.
pub fn square_root(p: Vec2, length: Num) -> Vec2 {
    let larger = sqrt(0.5 * (length + abs(p.x)));
    let parts = vec2(larger, 0.5 * abs(p.y) / larger);
    let root = select(p.x.lt(0.0), parts.yx(), parts);
    vec2(root.x, mul_sign(root.y, p.y))
}

/// The square root of `z` that is within a right angle of `way`.
pub fn root_toward(z: Vec2, way: Vec2) -> Vec2 {
    let root = either_root(z, z.length());
    root * mul_sign(1.0, root.dot(way))
}

/// The logarithm of the ratio of the squared distances from -1 and 1, and the angle between them.
pub fn bipolar(z: Vec2) -> Vec2 {
    let (left, right, height) = (z.x + 1.0, z.x - 1.0, squared(z.y));
    let ratio = (squared(left) + height) / (squared(right) + height);
    vec2(log(ratio), atan2(2.0 * z.y, left * right + height))
}

pub fn acoth(z: Vec2) -> Vec2 {
    bipolar(z) * vec2(0.25, -0.5)
}

/// The inverse hyperbolic cosine, correct up to its sign.
pub fn acosh(z: Vec2) -> Vec2 {
    complex_log(z + root_toward(complex_mul(z, z) - vec2(1.0, 0.0), z), 1.0.into())
}

pub fn asinh(z: Vec2) -> Vec2 {
    // asinh is odd, so work in the right half of the plane, where no digits cancel.
    let sign = mul_sign(1.0, z.x);
    let root = root_toward(complex_mul(z, z) + vec2(1.0, 0.0), vec2(1.0, 0.0));
    complex_log(z * sign + root, sign.into())
}

/// The hyperbolic functions of one number. Those of `z.yx()` give the circular functions of `z`.
#[derive(Clone, Copy)]
pub struct Hyperbolic {
    swell: Vec2,
    wave: Vec2,
}

impl Hyperbolic {
    pub fn of(z: Vec2) -> Self {
        Self { swell: cosh_sinh(z.x), wave: cos_sin(z.y) }
    }

    pub fn sinh(self) -> Vec2 {
        self.swell.yx() * self.wave
    }

    pub fn cosh(self) -> Vec2 {
        self.swell * self.wave
    }

    /// sinh times the conjugate of cosh.
    pub fn product(self) -> Vec2 {
        vec2(self.swell.x * self.swell.y, self.wave.x * self.wave.y)
    }

    /// The squared length of sinh, as a sum of squares, which keeps its digits near a zero.
    pub fn sinh_norm(self) -> Num {
        squared(self.swell.y) + squared(self.wave.y)
    }

    pub fn cosh_norm(self) -> Num {
        squared(self.swell.y) + squared(self.wave.x)
    }

    pub fn tanh(self, scale: Num) -> Vec2 {
        self.product() * (scale / self.cosh_norm())
    }

    pub fn conjugate_coth(self, scale: Num) -> Vec2 {
        self.product() * (scale / self.sinh_norm())
    }

    pub fn conjugate_sech(self, scale: Num) -> Vec2 {
        self.cosh() * (scale / self.cosh_norm())
    }

    pub fn conjugate_csch(self, scale: Num) -> Vec2 {
        self.sinh() * (scale / self.sinh_norm())
    }
}
