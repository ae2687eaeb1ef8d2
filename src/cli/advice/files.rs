use crate::advice::FilesAdvice;

pub fn word(advice: &FilesAdvice) -> String {
    match *advice {}
}
