/* The log is standard error, one line an event. Never give it a seed, a token or an input. */
#ifndef PPHD_LOG_H
#define PPHD_LOG_H

enum log_level {
    LOG_LEVEL_ERROR = 3, /* as syslog numbers them */
    LOG_LEVEL_WARNING = 4,
    LOG_LEVEL_INFO = 6
};

/* Finds out whether standard error is the journal, which takes a level before each line. */
void log_start(void);

/* Control characters are replaced, so that nothing in the arguments can start another line. */
void log_line(enum log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));

#define log_error(...) log_line(LOG_LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_line(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_line(LOG_LEVEL_INFO, __VA_ARGS__)

#endif
