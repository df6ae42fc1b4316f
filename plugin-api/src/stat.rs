//! Typed names for a model's statistics.

use std::fmt::Display;
use std::marker::PhantomData;

use parsimony_abi::call::Note;
use parsimony_abi::manifest::StatKind;

use crate::effects::Label;
use crate::error::fault;
use crate::port::always_copy;
use crate::{Context, Duration, Model};

/// A statistic of model `M`, with or without a label.
pub trait Stat<M> {
    /// The statistic without its label: a [`Counter`], [`Tally`], [`DurationTally`] or [`Level`].
    type Kind;
    #[doc(hidden)]
    const KIND: StatKind;
    #[doc(hidden)]
    fn parts(&self) -> (u16, Label<'_>);
}

/// A statistic that is kept apart under a label, and reported as `wait[gold]`.
#[derive(Clone, Copy)]
pub struct Labelled<S, L> {
    stat: S,
    label: L,
}

impl<M, S: Stat<M>, L: Display> Stat<M> for Labelled<S, L> {
    type Kind = S::Kind;
    const KIND: StatKind = S::KIND;

    #[inline(always)]
    fn parts(&self) -> (u16, Label<'_>) {
        (self.stat.parts().0, Label::of(&self.label))
    }
}

macro_rules! stats {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        pub struct $name<M> {
            index: u16,
            model: PhantomData<fn(M)>,
        }

        always_copy!($name<M>);

        impl<M> $name<M> {
            #[doc(hidden)]
            pub const fn declared(index: u16) -> Self {
                Self { index, model: PhantomData }
            }

            /// A separate statistic, `name[label]`. What it is given is not added to the plain one.
            #[inline(always)]
            pub fn label<L: Display>(self, label: L) -> Labelled<Self, L> {
                Labelled { stat: self, label }
            }
        }

        impl<M> Stat<M> for $name<M> {
            type Kind = Self;
            const KIND: StatKind = StatKind::$name;

            #[inline(always)]
            fn parts(&self) -> (u16, Label<'_>) {
                (self.index, Label::None)
            }
        }
    )*};
}

stats! {
    /// Counts things; see [`Context::count`](crate::Context::count).
    Counter;
    /// Sums up observed numbers by their mean, spread and quantiles; see
    /// [`Context::record`](crate::Context::record).
    Tally;
    /// A [`Tally`] of durations, reported in seconds.
    DurationTally;
    /// A quantity that holds until it is set again, averaged over time; see
    /// [`Context::set`](crate::Context::set).
    Level;
}

/// What an end hook can change in the report of the process. Elsewhere these do nothing.
impl<M: Model> Context<'_, M> {
    /// Reports this finite number as a level's mean, in place of its mean over time. A share whose
    /// whole varies needs that, such as the busy ones among the servers on duty.
    ///
    /// Like the statistics, it should cover the time from [`warmup`](Self::warmup) on.
    #[track_caller]
    pub fn set_mean(&mut self, level: Level<M>, mean: f64) {
        if !mean.is_finite() {
            let name = M::STATS[usize::from(level.index)];
            fault(format_args!(
                "the mean of `{name}` was given {mean}, which is not a finite number"
            ));
        }
        self.effects.note(Note::MEAN, level.index, mean.to_bits());
    }

    /// Leaves a statistic out of the results, with all its labels. It is for one that the process's
    /// parameters give no meaning.
    pub fn omit(&mut self, stat: impl Stat<M>) {
        self.effects.note(Note::OMIT, stat.parts().0, 0);
    }
}

/// A primitive number, as a [`Tally`] or a [`Level`] takes it.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a number")]
pub trait Number: Copy {
    #[doc(hidden)]
    fn to_f64(self) -> f64;
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Number for $number {
            #[inline(always)]
            fn to_f64(self) -> f64 {
                self as f64
            }
        }
    )*};
}

numbers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize, f32, f64);

#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot be recorded in a `{Kind}`",
    note = "a `Tally` records numbers, and a `DurationTally` records durations"
)]
pub trait Observation<Kind> {
    fn observed(self) -> f64;
}

impl<M, N: Number> Observation<Tally<M>> for N {
    #[inline(always)]
    fn observed(self) -> f64 {
        self.to_f64()
    }
}

impl<M> Observation<DurationTally<M>> for Duration {
    #[inline(always)]
    fn observed(self) -> f64 {
        self.ticks() as f64
    }
}
