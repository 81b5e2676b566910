//! What a build answers when it meets something that it leaves out.

/// The refusal of a build that lacks `feature`.
#[cfg(not(feature = "default"))]
pub(crate) fn lacking(feature: &str) -> crate::error::Error {
    crate::error::Error::Unreadable(format!("this build of the checker lacks the feature `{feature}`"))
}

/// Imports a type of the format if the build has the feature. Otherwise the type has no value, and
/// decoding it names the feature.
macro_rules! optional {
    ($feature:literal, $module:ident :: $name:ident) => {
        #[cfg(feature = $feature)]
        pub use super::$module::$name;

        /// Left out of this build.
        #[cfg(not(feature = $feature))]
        #[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
        pub enum $name {}

        #[cfg(not(feature = $feature))]
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(_: D) -> std::result::Result<Self, D::Error> {
                Err(serde::de::Error::custom(crate::feature::lacking($feature)))
            }
        }
    };
}
pub(crate) use optional;

/// Applies a rule if the build has its feature, and otherwise names the feature.
macro_rules! leaf {
    ($feature:literal, $rule:expr) => {{
        #[cfg(feature = $feature)]
        let outcome: crate::error::Result<_> = $rule;
        #[cfg(not(feature = $feature))]
        let outcome = Err(crate::feature::lacking($feature));
        outcome
    }};
}
pub(crate) use leaf;
