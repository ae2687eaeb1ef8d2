//! Lets the library's enums be the values of flags, with their names and doc comments from strum.

/// Implements `clap::ValueEnum` for enums that derive `EnumMessage`, `IntoStaticStr` and
/// `VariantArray`.
macro_rules! value_enum {
    ($($choice:ty),*) => {$(
        impl clap::ValueEnum for $choice {
            fn value_variants<'a>() -> &'a [Self] {
                <Self as strum::VariantArray>::VARIANTS
            }

            fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
                let name = <&str>::from(self);
                let names = strum::EnumMessage::get_serializations(self).iter().copied();
                let value = clap::builder::PossibleValue::new(name);
                let value = value.aliases(names.filter(|&other| other != name));
                Some(match strum::EnumMessage::get_documentation(self) {
                    Some(help) => value.help(help.trim().replace('\n', " ")),
                    None => value,
                })
            }
        }
    )*};
}

pub(super) use value_enum;

value_enum!(crate::model::Model);
