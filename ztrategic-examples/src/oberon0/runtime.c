#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* A procedure that always calls itself is legal Oberon-0. */
#if defined(__clang__) || (defined(__GNUC__) && __GNUC__ >= 12)
#pragma GCC diagnostic ignored "-Winfinite-recursion"
#endif

typedef int32_t INTEGER;
typedef _Bool BOOLEAN;
enum { FALSE, TRUE };

/* A program that never ends must still notice that its output is lost. */
void ob_written(int result) {
    if (result >= 0) return;
    fputs("run-time error: cannot write the output\n", stderr);
    exit(2);
}

/* The stack is shallow within this many bytes of its start, whichever way it grows. */
#define OB_SHALLOW 65536
uintptr_t ob_lowest;

void ob_start(void) {
    char local;
    ob_lowest = (uintptr_t)&local - OB_SHALLOW;
}

/* Precedes each call. C99 cannot catch a stack overflow, so a deep stack leaves nothing buffered. */
void ob_call(void) {
    char local;
    if ((uintptr_t)&local - ob_lowest > 2 * OB_SHALLOW) ob_written(fflush(stdout));
}

void ob_stop(const char *cause, long line) {
    fflush(stdout);
    fprintf(stderr, "run-time error on line %ld: %s\n", line, cause);
    exit(1);
}

/* Operators are functions, so that the compiler has no warning for 1 DIV 0 or x = x. */
INTEGER ob_add(INTEGER a, INTEGER b) { return (INTEGER)((uint32_t)a + (uint32_t)b); }
INTEGER ob_sub(INTEGER a, INTEGER b) { return (INTEGER)((uint32_t)a - (uint32_t)b); }
INTEGER ob_mul(INTEGER a, INTEGER b) { return (INTEGER)((uint32_t)a * (uint32_t)b); }
BOOLEAN ob_eq(INTEGER a, INTEGER b) { return a == b; }
BOOLEAN ob_ne(INTEGER a, INTEGER b) { return a != b; }
BOOLEAN ob_lt(INTEGER a, INTEGER b) { return a < b; }
BOOLEAN ob_le(INTEGER a, INTEGER b) { return a <= b; }
BOOLEAN ob_gt(INTEGER a, INTEGER b) { return a > b; }
BOOLEAN ob_ge(INTEGER a, INTEGER b) { return a >= b; }

INTEGER ob_div(INTEGER a, INTEGER b, long line) {
    if (b == 0) ob_stop("division by zero", line);
    return b == -1 ? ob_sub(0, a) : a / b;
}

INTEGER ob_mod(INTEGER a, INTEGER b, long line) {
    if (b == 0) ob_stop("division by zero", line);
    return b == -1 ? 0 : a % b;
}

INTEGER ob_index(INTEGER index, INTEGER size, long line) {
    if (index < 0 || index >= size) ob_stop("index out of range", line);
    return index;
}

void *ob_new(size_t size, long line) {
    void *memory = calloc(1, size);
    if (!memory) ob_stop("not enough memory for this variable", line);
    return memory;
}

void Write(INTEGER x) { ob_written(printf(" %ld", (long)x)); }
void WriteLn(void) { ob_written(putchar('\n')); }

/* The next character of the input, which may be UTF-16. A byte-order mark counts as a space. */
int ob_character(void) {
    static enum { FIRST, SECOND, BYTES, LOW_FIRST, HIGH_FIRST } form = FIRST;
    int c = getchar();
    if (form >= LOW_FIRST) {
        int next = getchar();
        if (next == EOF) return EOF;
        c = form == LOW_FIRST ? next << 8 | c : c << 8 | next;
        return c == 0xFEFF ? ' ' : c > 0x7F ? '?' : c;
    }
    if (c == 0xEF) return getchar() == 0xBB && getchar() == 0xBF ? ' ' : '?';
    if (form == FIRST && (c == 0xFF || c == 0xFE)) {
        form = c == 0xFF ? LOW_FIRST : HIGH_FIRST;
        return getchar() == (c ^ 1) ? ' ' : '?';
    }
    /* Without a mark, the zero byte of the first character gives UTF-16 away. */
    if (c == 0 && form != BYTES) {
        form = form == FIRST ? HIGH_FIRST : LOW_FIRST;
        return form == HIGH_FIRST ? getchar() : ob_character();
    }
    form = form == FIRST ? SECOND : BYTES;
    return c;
}

void Read(INTEGER *x) {
    /* The character that the previous call stopped at. */
    static int c = ' ';
    int negative;
    ob_written(fflush(stdout));
    while (isspace(c)) c = ob_character();
    negative = c == '-';
    if (c == '-' || c == '+') c = ob_character();
    if (isdigit(c)) {
        for (*x = 0; isdigit(c); c = ob_character()) *x = ob_add(ob_mul(*x, 10), c - '0');
        if (negative) *x = ob_sub(0, *x);
    }
}

int ob_finish(void) {
    ob_written(ferror(stdout) ? EOF : fflush(stdout));
    return 0;
}
