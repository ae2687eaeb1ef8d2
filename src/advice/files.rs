#[derive(Clone, Debug, PartialEq)]
pub enum FilesAdvice {
    /// Send the output to a file or a pipe, not to the terminal.
    RedirectOutput,
    /// Read the text into a state first.
    MakeState,
    /// Go back to the setting that the checkpoint was made with, or delete the checkpoint.
    RestoreSetting {
        /// The setting's name in the checkpoint.
        name: String,
        /// Its value there.
        then: String,
        /// Its value in this run.
        now: String,
    },
}
