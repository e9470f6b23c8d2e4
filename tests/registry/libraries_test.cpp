// What the layer takes from its libraries, and the stand-in that the emulation-only build has for one of them.
#include "api/names.h"
#include "harness/test.h"
#include "report/object_types.h"
#include "support/json.h"
#include "support/minimal_json.h"

namespace signalbox {
namespace {

template <class AnyJson>
AnyJson sample_record(const std::string& text) {
    AnyJson object;
    object["name"] = text;
    AnyJson record;
    record["format"] = "replaced below";
    record["largest"] = UINT64_MAX;
    record["negative"] = -1;
    record["flag"] = true;
    record["none"] = AnyJson::array();
    record["objects"].push_back(object);
    record["objects"].push_back(std::string_view("second"));
    record["format"] = "sample";
    return record;
}

}  // namespace

TEST_CASE("values have their names or else their numbers") {
    CHECK(std::string(result_name(VK_ERROR_OUT_OF_DATE_KHR)) == "VK_ERROR_OUT_OF_DATE_KHR");
    CHECK(std::string(result_name(static_cast<VkResult>(999))) == "an unknown VkResult");
    CHECK(structure_type_name(VK_STRUCTURE_TYPE_SUBMIT_INFO) == "VK_STRUCTURE_TYPE_SUBMIT_INFO (sType 4)");
    CHECK(structure_type_name(static_cast<VkStructureType>(999)) == "sType 999");
    CHECK(stage_name(VK_PIPELINE_STAGE_2_COPY_BIT) == "VK_PIPELINE_STAGE_2_COPY_BIT");
    CHECK(stage_name(uint64_t{1} << 63U) == "0x8000000000000000");
}

TEST_CASE("object types have their names and their values in VK_EXT_debug_report") {
    CHECK(handle_type_name(VK_OBJECT_TYPE_SWAPCHAIN_KHR) == "VkSwapchainKHR");
    CHECK(kind_name(VK_OBJECT_TYPE_SWAPCHAIN_KHR) == "swapchain");
    CHECK(kind_name(VK_OBJECT_TYPE_QUERY_POOL) == "query pool");
    CHECK(kind_name(VK_OBJECT_TYPE_UNKNOWN) == "object");
    CHECK(debug_report_type(VK_OBJECT_TYPE_SWAPCHAIN_KHR) == VK_DEBUG_REPORT_OBJECT_TYPE_SWAPCHAIN_KHR_EXT);
    CHECK(debug_report_type(VK_OBJECT_TYPE_FENCE) == VK_DEBUG_REPORT_OBJECT_TYPE_FENCE_EXT);
    CHECK(debug_report_type(VK_OBJECT_TYPE_VIDEO_SESSION_KHR) == VK_DEBUG_REPORT_OBJECT_TYPE_UNKNOWN_EXT);
}

TEST_CASE("the emulation-only build writes the same JSON as the full layer") {
    const std::string text = GENERATE(as<std::string>(), "", "\"quoted\" \\ /", "\b\f\n\r\t\x01\x7f",
                                      std::string("a\0b", 3), "\xc3\xa9\xe2\x80\xa8\xf0\x9f\x9a\xa6", "a\xff b\xc3");
    CHECK(sample_record<MinimalJson>(text).dump() + '\n' == dump_line(sample_record<Json>(text)));
}

TEST_CASE("a name that is not UTF-8 is written as valid JSON") {
    const std::string name = GENERATE(as<std::string>(), "a\xff", "a\xe2\x80", "a\xed\xa0\x80", "a\xc0\xaf");
    for (const std::string& text : {dump_line(sample_record<Json>(name)), dump_indented(sample_record<Json>(name)),
                                    sample_record<MinimalJson>(name).dump()}) {
        CHECK(Json::parse(text)["objects"][0]["name"].get<std::string>().starts_with("a\xef\xbf\xbd"));
    }
}

}  // namespace signalbox
