#ifndef __STDIO_H
#define __STDIO_H
#include <features.h>
#include <stddef.h>
#define EOF (-1)
typedef long ssize_t, off_t;
#define BUFSIZ 8192
#define FILENAME_MAX 4096
#define FOPEN_MAX 16
#define L_tmpnam 20
#define TMP_MAX 238328
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
typedef struct __file FILE;
typedef struct { long __position, __state; } fpos_t;
/* Only for code outside the circuit. */
extern FILE *stdin, *stdout, *stderr;
int printf(const char *, ...), fprintf(FILE *, const char *, ...);
int sprintf(char *, const char *, ...), snprintf(char *, size_t, const char *, ...);
int scanf(const char *, ...), fscanf(FILE *, const char *, ...), sscanf(const char *, const char *, ...);
int puts(const char *), fputs(const char *, FILE *), putchar(int), fputc(int, FILE *), putc(int, FILE *);
int getchar(void), fgetc(FILE *), getc(FILE *), fflush(FILE *), fclose(FILE *), feof(FILE *);
char *fgets(char *, int, FILE *);
FILE *fopen(const char *, const char *);
size_t fread(void *, size_t, size_t, FILE *), fwrite(const void *, size_t, size_t, FILE *);
void perror(const char *);
int vprintf(const char *, __builtin_va_list), vfprintf(FILE *, const char *, __builtin_va_list);
int vsprintf(char *, const char *, __builtin_va_list), vsnprintf(char *, size_t, const char *, __builtin_va_list);
int vscanf(const char *, __builtin_va_list), vfscanf(FILE *, const char *, __builtin_va_list);
int vsscanf(const char *, const char *, __builtin_va_list);
int remove(const char *), rename(const char *, const char *), ungetc(int, FILE *), ferror(FILE *), fileno(FILE *);
int fseek(FILE *, long, int), fgetpos(FILE *, fpos_t *), fsetpos(FILE *, const fpos_t *), setvbuf(FILE *, char *, int, size_t);
long ftell(FILE *);
ssize_t getline(char **, size_t *, FILE *);
void rewind(FILE *), clearerr(FILE *), setbuf(FILE *, char *);
FILE *tmpfile(void), *freopen(const char *, const char *, FILE *), *fdopen(int, const char *);
char *tmpnam(char *);
#endif
