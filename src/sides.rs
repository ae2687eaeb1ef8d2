//! The two sides of a sentence pair, the two directions of a model, and a value for each.

use std::ops::{Index, IndexMut};

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// One of the two languages of a corpus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Source,
    Target,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Source, Self::Target];

    /// What messages and the sections of a file call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Source => "source",
            Self::Target => "target",
        }
    }

    #[inline(always)]
    pub fn other(self) -> Self {
        match self {
            Self::Source => Self::Target,
            Self::Target => Self::Source,
        }
    }

    /// The direction that generates this side from the other.
    #[inline(always)]
    pub fn generated_by(self) -> Direction {
        match self {
            Self::Source => Direction::Reverse,
            Self::Target => Direction::Forward,
        }
    }
}

/// Which side is generated from which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    /// Each target token has at most one link.
    Forward,
    /// Each source token has at most one link.
    Reverse,
}

impl Direction {
    pub(crate) const BOTH: [Self; 2] = [Self::Forward, Self::Reverse];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Forward => "forward",
            Self::Reverse => "reverse",
        }
    }

    #[inline(always)]
    pub(crate) fn other(self) -> Self {
        self.given().generated_by()
    }

    /// The side that the papers call e.
    #[inline(always)]
    pub(crate) fn given(self) -> Side {
        self.generated().other()
    }

    /// The side that the papers call f. Each of its words picks one partner, or none.
    #[inline(always)]
    pub(crate) fn generated(self) -> Side {
        match self {
            Self::Forward => Side::Target,
            Self::Reverse => Side::Source,
        }
    }

    /// Says which of the two sides' values is the given one, and which the generated one.
    #[inline(always)]
    pub(crate) fn orient<T>(self, BySide { source, target }: BySide<T>) -> Oriented<T> {
        match self {
            Self::Forward => Oriented { given: source, generated: target },
            Self::Reverse => Oriented { given: target, generated: source },
        }
    }

    /// The inverse of [`Self::orient`].
    #[inline(always)]
    pub(crate) fn by_side<T>(self, Oriented { given, generated }: Oriented<T>) -> BySide<T> {
        match self {
            Self::Forward => BySide { source: given, target: generated },
            Self::Reverse => BySide { source: generated, target: given },
        }
    }
}

/// A value for each side. Files store it as an array of two, with the source first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroable)]
#[repr(C)]
pub struct BySide<T> {
    pub source: T,
    pub target: T,
}

/// A value for each direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByDirection<T> {
    pub forward: T,
    pub reverse: T,
}

/// A value for each side, as one direction sees them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Oriented<T> {
    pub given: T,
    pub generated: T,
}

/// Gives a struct with two fields of one type the usual methods of an array.
macro_rules! two_values {
    ($Two:ident { $first:ident, $second:ident }) => {
        // Each of the three types has them all, so that a reader need not ask which has which.
        #[allow(dead_code)]
        impl<T> $Two<T> {
            #[inline(always)]
            pub const fn new($first: T, $second: T) -> Self {
                Self { $first, $second }
            }

            /// The same value twice.
            #[inline(always)]
            pub fn both(value: T) -> Self
            where
                T: Clone,
            {
                Self::new(value.clone(), value)
            }

            #[inline(always)]
            pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> $Two<U> {
                $Two::new(change(self.$first), change(self.$second))
            }

            #[inline(always)]
            pub fn zip<U>(self, other: $Two<U>) -> $Two<(T, U)> {
                $Two::new((self.$first, other.$first), (self.$second, other.$second))
            }

            #[inline(always)]
            pub fn each_ref(&self) -> $Two<&T> {
                $Two::new(&self.$first, &self.$second)
            }

            #[inline(always)]
            pub fn each_mut(&mut self) -> $Two<&mut T> {
                $Two::new(&mut self.$first, &mut self.$second)
            }

            #[inline(always)]
            pub fn iter(&self) -> std::array::IntoIter<&T, 2> {
                self.each_ref().into_iter()
            }

            #[inline(always)]
            pub fn iter_mut(&mut self) -> std::array::IntoIter<&mut T, 2> {
                self.each_mut().into_iter()
            }
        }

        #[allow(dead_code)]
        impl<T, E> $Two<Result<T, E>> {
            /// Both values, or the first error.
            pub fn transpose(self) -> Result<$Two<T>, E> {
                Ok($Two::new(self.$first?, self.$second?))
            }
        }

        impl<T> IntoIterator for $Two<T> {
            type Item = T;
            type IntoIter = std::array::IntoIter<T, 2>;

            #[inline(always)]
            fn into_iter(self) -> Self::IntoIter {
                [self.$first, self.$second].into_iter()
            }
        }

        impl<'a, T> IntoIterator for &'a $Two<T> {
            type Item = &'a T;
            type IntoIter = std::array::IntoIter<&'a T, 2>;

            #[inline(always)]
            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }
    };
}

two_values!(BySide { source, target });
two_values!(ByDirection { forward, reverse });
two_values!(Oriented { given, generated });

/// Lets an enum with two variants index a struct with a field for each.
macro_rules! indexed_by {
    ($Key:ident, $Two:ident { $First:ident: $first:ident, $Second:ident: $second:ident }) => {
        impl<T> $Two<T> {
            #[inline(always)]
            pub fn from_fn(value_of: impl FnMut($Key) -> T) -> Self {
                $Two::new($Key::$First, $Key::$Second).map(value_of)
            }
        }

        impl<T> Index<$Key> for $Two<T> {
            type Output = T;

            #[inline(always)]
            fn index(&self, key: $Key) -> &T {
                match key {
                    $Key::$First => &self.$first,
                    $Key::$Second => &self.$second,
                }
            }
        }

        impl<T> IndexMut<$Key> for $Two<T> {
            #[inline(always)]
            fn index_mut(&mut self, key: $Key) -> &mut T {
                match key {
                    $Key::$First => &mut self.$first,
                    $Key::$Second => &mut self.$second,
                }
            }
        }
    };
}

indexed_by!(Side, BySide { Source: source, Target: target });
indexed_by!(Direction, ByDirection { Forward: forward, Reverse: reverse });

impl<T> BySide<T> {
    /// With source and target exchanged.
    #[inline(always)]
    pub fn swapped(self) -> Self {
        Self { source: self.target, target: self.source }
    }
}

impl BySide<f32> {
    #[inline(always)]
    pub fn mean(self) -> f32 {
        self.source.midpoint(self.target)
    }

    #[inline(always)]
    pub fn least(self) -> f32 {
        self.source.min(self.target)
    }

    #[inline(always)]
    pub fn most(self) -> f32 {
        self.source.max(self.target)
    }

    /// How far apart the two values are.
    #[inline(always)]
    pub fn difference(self) -> f32 {
        (self.source - self.target).abs()
    }
}

impl<A, B> BySide<(A, B)> {
    pub fn unzip(self) -> (BySide<A>, BySide<B>) {
        let Self { source, target } = self;
        (BySide::new(source.0, target.0), BySide::new(source.1, target.1))
    }
}

impl<T> BySide<Option<T>> {
    /// Both values, if both are there.
    pub fn complete(self) -> Option<BySide<T>> {
        Some(BySide::new(self.source?, self.target?))
    }
}

#[allow(unsafe_code)]
// SAFETY: two fields of one type, in C's layout, have no padding between or after them.
unsafe impl<T: Pod> Pod for BySide<T> {}

impl<T: Serialize> Serialize for BySide<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        [&self.source, &self.target].serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for BySide<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let [source, target] = Deserialize::deserialize(deserializer)?;
        Ok(Self { source, target })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_direction_agrees_with_itself_on_which_side_it_generates() {
        let sides = BySide::from_fn(|side| side);
        assert_eq!(Direction::Forward.orient(sides).generated, Side::Target);
        for direction in Direction::BOTH {
            let oriented = direction.orient(sides);
            assert_eq!(oriented, Oriented::new(direction.given(), direction.generated()));
            assert_eq!(direction.by_side(oriented), sides);
            assert_eq!(oriented.generated.generated_by(), direction);
            assert_eq!(direction.other().generated(), oriented.given);
        }
    }

    #[test]
    fn files_hold_the_source_first() {
        let ids = BySide { source: 1u32, target: 2 };
        assert_eq!(bytemuck::cast::<_, [u32; 2]>(ids), [1, 2]);
        assert_eq!(serde_json::to_string(&ids).unwrap(), "[1,2]");
        assert_eq!(serde_json::from_str::<BySide<u32>>("[1,2]").unwrap(), ids);
    }
}
