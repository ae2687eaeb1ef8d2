use crate::advice::FilesAdvice;

pub fn word(advice: &FilesAdvice) -> String {
    match advice {
        FilesAdvice::RedirectOutput => "pipe it to the next filter, or pass -o FILE".into(),
        FilesAdvice::MakeState => "`tokid` turns a text corpus into a state".into(),
        FilesAdvice::RestoreSetting { name, then, now } => {
            format!(
                "--{name} was {then} and is now {now}; keep the checkpoint's settings, or delete it"
            )
        }
    }
}
