// Builds of the same sources have the same digest, whatever the compiler. CMakeLists.txt computes it.
namespace distmhd {

extern const char* const kSourcesDigest = DISTMHD_SOURCES_DIGEST;

}  // namespace distmhd
