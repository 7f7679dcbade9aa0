/* Writing .gcda files allocates memory, and a crash often leaves the heap corrupt or locked.
   The rescuing thread therefore draws on a spare heap; every other call passes straight through. */
#include "preload.h"

enum { SPARE_BYTES = 256 << 20, HEADER_BYTES = 16 };

static char *spare;
static size_t used;

static void *take_spare(size_t size)
{
    if (!spare)
        spare = mmap(NULL, SPARE_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE,
                     -1, 0);
    if (spare == MAP_FAILED || size > SPARE_BYTES || used + size + 2 * HEADER_BYTES > SPARE_BYTES)
        return NULL;
    char *block = spare + used + HEADER_BYTES;
    ((size_t *)block)[-1] = size;
    used += (size / HEADER_BYTES + 2) * HEADER_BYTES;
    return block;
}

EXPORTED void *malloc(size_t size)
{
    return rescuing ? take_spare(size) : NEXT(malloc)(size);
}

EXPORTED void *calloc(size_t count, size_t size)
{
    static PER_THREAD volatile bool looking_up;
    static void *(*next)(size_t, size_t);
    size_t bytes;
    if (rescuing)
        return __builtin_mul_overflow(count, size, &bytes) ? NULL : take_spare(bytes);
    if (!next) {
        if (looking_up) /* before glibc 2.34 dlsym calls calloc, and copes without it */
            return NULL;
        looking_up = true;
        next = NEXT(calloc);
        looking_up = false;
    }
    return next(count, size);
}

EXPORTED void *realloc(void *old, size_t size)
{
    if (!rescuing || (old && (size_t)((char *)old - spare) >= used))
        return NEXT(realloc)(old, size);
    size_t kept = old ? ((size_t *)old)[-1] : 0;
    void *block = take_spare(size);
    return block && kept ? memcpy(block, old, kept < size ? kept : size) : block;
}

EXPORTED void free(void *block)
{
    if (block && !rescuing)
        NEXT(free)(block);
}

/* dlsym may itself free memory once a look-up has failed, so `free` cannot wait for its first use. */
__attribute__((constructor)) static void look_up_free(void)
{
    void *volatile block = malloc(1);
    free(block);
}
