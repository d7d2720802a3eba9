//! The flags that state a simple problem in one line.

/// Each stands for overrides, and replaces what a problem file says.
#[derive(Debug, clap::Args)]
pub(super) struct Shortcuts {
    /// The thickness, as in "8 mm" [default: that of a solid]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    thickness: Option<String>,
    /// The material: steel, stainless-steel, aluminium, titanium, copper, glass or concrete
    #[arg(long, value_name = "NAME")]
    material: Option<String>,
    /// The only support, along the outer boundary: clamped, simple, soft-simple, ...
    #[arg(long, value_name = "KIND")]
    support: Option<String>,
    /// The only load, over the whole plate, as in "5 kPa"
    #[arg(long, value_name = "PRESSURE", allow_hyphen_values = true)]
    pressure: Option<String>,
}

impl Shortcuts {
    /// Returns the flags as `--set` would have them.
    pub(super) fn overrides(&self) -> Vec<String> {
        let flags = [
            (&self.thickness, None, "plate.thickness"),
            (&self.material, Some("material={}"), "material.name"),
            (&self.support, Some("support=[{on='outer'}]"), "support.1.kind"),
            (&self.pressure, Some("load=[]"), "load.1.pressure"),
        ];
        let mut overrides = Vec::new();
        for (value, fresh, key) in flags {
            if let Some(value) = value {
                overrides.extend(fresh.map(String::from));
                overrides.push(format!("{key}={value}"));
            }
        }
        overrides
    }
}
