/// What an algorithm must do.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    Starts,
    DoesNotFail,
    CountsFromZero,
    GivesDistribution,
    FollowsDistribution,
    IsDeterministic,
    Learns,
    UsesTheRoundsArms,
    BreaksTiesFairly,
    IgnoresOrder,
    IgnoresUnits,
    KeepsLanesApart,
}

impl Rule {
    pub(super) fn remedy(self) -> &'static str {
        match self {
            Self::Starts => "accept every small arm set",
            Self::DoesNotFail => "handle this case, or return an error from `start`",
            Self::CountsFromZero => "count arms from 0",
            Self::GivesDistribution => {
                "make `distribution` write every entry of the distribution that `choose` drew from"
            }
            Self::FollowsDistribution => {
                "make `distribution` and `choose` use the same probabilities"
            }
            Self::IsDeterministic => {
                "take all randomness from `stream`, and keep no state outside the policy"
            }
            Self::Learns => {
                "minimise losses rather than maximise rewards, and choose defaults that learn"
            }
            Self::UsesTheRoundsArms => "choose among the arms that `see_arms` showed in this round",
            Self::BreaksTiesFairly => "break ties at random, as `blocks::Minimiser` does",
            Self::IgnoresOrder => {
                "let no choice rest on an arm's position; break ties at random or by the arms' coordinates"
            }
            Self::IgnoresUnits => "work in `Arms::unit_free`, or do not claim `is_unit_free`",
            Self::KeepsLanesApart => "let no lane's arithmetic or stream depend on another lane",
        }
    }
}
