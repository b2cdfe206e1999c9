/* Preloaded, this counts a process's allocations in the eight bytes of the file that the variable
 * ALLOCATIONS names. It stands on glibc's own entry points. */
#include <fcntl.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))

void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *block, size_t size) __asm__("__libc_realloc");

static _Atomic uint64_t before_start;
static _Atomic uint64_t *allocations = &before_start;

__attribute__((constructor)) static void map_counter(void)
{
    const char *path = getenv("ALLOCATIONS");
    int file = path ? open(path, O_RDWR) : -1;
    void *mapped = mmap(NULL, sizeof *allocations, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (mapped == MAP_FAILED) {
        abort();
    }
    allocations = mapped;
    close(file);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
EXPORTED void *malloc(size_t size)
{
    ++*allocations;
    return real_malloc(size);
}

EXPORTED void *calloc(size_t count, size_t size)
{
    ++*allocations;
    return real_calloc(count, size);
}

EXPORTED void *realloc(void *block, size_t size)
{
    ++*allocations;
    return real_realloc(block, size);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
