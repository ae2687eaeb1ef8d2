//! What a wheel installs as `bayalign`.

bayalign::command!();
