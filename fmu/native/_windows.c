/* What a library for Windows needs beside the Universal C Runtime, which Windows itself has.
 *
 * MinGW's runtime offers the same, but the compiler would first spend minutes on building that.
 */

typedef unsigned long long Size;
typedef __builtin_va_list Arguments;

double sin(double), cos(double);
int __stdio_common_vsprintf(Size options, char *text, Size size, const char *format, void *locale, Arguments);

/* There is nothing to set up: the library has no constructors, and no variables of a thread's own. */
int DllMainCRTStartup(void *library, unsigned reason, void *reserved) { return 1; }

void sincos(double angle, double *sine, double *cosine) {
    *sine = sin(angle);
    *cosine = cos(angle);
}

int vsnprintf(char *text, Size size, const char *format, Arguments arguments) {
    const Size as_in_c99 = 2; /* _CRT_INTERNAL_PRINTF_STANDARD_SNPRINTF_BEHAVIOR */
    return __stdio_common_vsprintf(as_in_c99, text, size, format, 0, arguments);
}

int snprintf(char *text, Size size, const char *format, ...) {
    Arguments arguments;
    __builtin_va_start(arguments, format);
    const int length = vsnprintf(text, size, format, arguments);
    __builtin_va_end(arguments);
    return length;
}

/* Windows grows a stack by one page at a time. So a function that takes more first calls this, with the
 * number of bytes in rax, to touch each page in turn. It must leave every register as it was. */
__attribute__((naked)) void ___chkstk_ms(void) {
    __asm__("   push %rcx\n"
            "   push %rax\n"
            "   lea 24(%rsp), %rcx\n" /* where the caller's stack ends */
            "1: cmp $4096, %rax\n"
            "   jb 2f\n"
            "   sub $4096, %rcx\n"
            "   sub $4096, %rax\n"
            "   testb %al, (%rcx)\n"
            "   jmp 1b\n"
            "2: sub %rax, %rcx\n"
            "   testb %al, (%rcx)\n"
            "   pop %rax\n"
            "   pop %rcx\n"
            "   ret\n");
}
