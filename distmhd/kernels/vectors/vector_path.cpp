#include "vectors/vector_path.hpp"

namespace distmhd {

const VectorPath* const* available_paths() {
#ifdef DISTMHD_X86
    static const VectorPath* const paths[] = {&kAvx512, &kAvx2, &kPortable, nullptr};
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw")) return paths;
    return paths + (__builtin_cpu_supports("avx2") ? 1 : 2);
#else
    static const VectorPath* const paths[] = {&kPortable, nullptr};
    return paths;
#endif
}

const VectorPath* vector_path = available_paths()[0];

}  // namespace distmhd
