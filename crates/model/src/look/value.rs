//! The numbers of a look. Each is fixed, or an expression of the time, the depth and the music.

use std::{ops::RangeInclusive, sync::Arc};

use crate::{Expression, Moment, Now};

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Fixed(f64),
    Varying(Arc<Varying>),
}

/// An expression that gives one number for a whole frame.
#[derive(Debug)]
pub struct Varying {
    pub expression: Expression<Moment>,
    /// Its results are kept within this.
    pub range: RangeInclusive<f64>,
    /// For messages: `file:line: key is "text"`.
    pub as_typed: String,
}

impl Varying {
    pub fn at(&self, now: &Now) -> f64 {
        self.expression.value(|moment| now.get(moment)).clamp(*self.range.start(), *self.range.end())
    }
}

impl PartialEq for Varying {
    fn eq(&self, other: &Self) -> bool {
        self.expression == other.expression && self.range == other.range
    }
}

impl Default for Value {
    fn default() -> Self {
        Self::Fixed(0.0)
    }
}

impl Value {
    pub fn at(&self, now: &Now) -> f64 {
        match self {
            Self::Fixed(value) => *value,
            Self::Varying(varying) => varying.at(now),
        }
    }

    pub fn varying(&self) -> Option<&Varying> {
        if let Self::Varying(varying) = self { Some(varying) } else { None }
    }

    /// What it reads.
    pub fn moments(&self) -> impl Iterator<Item = Moment> {
        self.varying().into_iter().flat_map(|varying| varying.expression.variables())
    }
}

/// How a number goes from one keyframe's value to the next.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    Even,
    /// Evenly in its logarithm.
    Factor,
}

/// Gives one number of a table at one time. It is told how that changes, and how to find it in any keyframe's table.
pub type Evaluate<'a, T> = &'a dyn Fn(Change, fn(&T) -> &Value) -> f64;

/// Defines the struct for a list of numbers, each with its range, its default and its [`Change`]. It holds a
/// [`Value`] for each in a scene, and an `f64` in a frame's description.
///
/// Each list is a macro that hands itself to another, so that a scene's reader makes its keys from the same list.
macro_rules! numbers {
    (struct $numbers:ident { $($(#[$doc:meta])* $number:ident: $range:expr, $default:expr, $change:ident;)* }) => {
        #[derive(Debug, Clone, PartialEq)]
        pub struct $numbers<N = f64> {
            $($(#[$doc])* pub $number: N,)*
        }
        base::keyed!($numbers { $($number),* });

        impl Default for $numbers<Value> {
            fn default() -> Self {
                Self { $($number: Value::Fixed($default),)* }
            }
        }

        impl $numbers<Value> {
            pub fn evaluate(number: Evaluate<Self>) -> $numbers {
                $numbers { $($number: number(Change::$change, |table| &table.$number),)* }
            }

            pub fn all(&self) -> impl Iterator<Item = &Value> {
                [$(&self.$number),*].into_iter()
            }
        }
    };
}
pub(crate) use numbers;
