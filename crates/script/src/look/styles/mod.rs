//! The built-in looks. A scene names one, so a style stays as it is for good; a better one gets a new name.

macro_rules! styles {
    ($($name:literal)+) => {
        /// Each name, with the text of its `[look]` table.
        pub const STYLES: [(&str, &str); [$($name),+].len()] = [$(($name, include_str!(concat!($name, ".toml")))),+];
    };
}

styles!(
    "enamel" "chrome" "lacquer" "ink" "neon" "silk" "stained-glass" "ember" "glacier" "pearl" "verdigris"
    "atlas" "blueprint" "marble" "candy" "nebula" "stage" "oil"
    "gilt" "porcelain" "panels" "mosaic" "titanium" "filament" "abyss" "velvet" "slate"
);
